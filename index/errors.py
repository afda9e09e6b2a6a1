"""Failures of this package that a user can mend."""


class ModelUnavailableError(Exception):
    """The backbone is neither on disk nor to be downloaded."""


class ModelDamagedError(ModelUnavailableError):
    """A model's file is there, but does not hold the published bytes."""
