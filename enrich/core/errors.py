"""Failures that a user can mend. Each is shown as one line, never as a traceback."""


class EnrichError(Exception):
    """The message says what happened and what to do about it."""

    exit_code = 1


class UsageError(EnrichError):
    """The call or a setting is wrong, so nothing was attempted."""

    exit_code = 2


class InputError(EnrichError):
    """A file or one of its pages cannot be read. The message starts with the file's name."""


class OcrError(EnrichError):
    """Tesseract or one of its language packs is missing, or it failed."""


class SourceError(EnrichError):
    """A request failed and may succeed later. It never means "no results"."""


class SourceDownError(SourceError):
    """The source refuses or fails every request, so asking it again in this run is pointless."""


class UnusableImageError(SourceError):
    """A candidate's image is gone, refused or no image, and asking again will not change that."""


class LibraryError(EnrichError):
    """The library cannot be opened or written."""


class WorkerError(EnrichError):
    """One task crashed or hung its worker. The other tasks go on."""


class ClusterError(EnrichError):
    """The cluster cannot be reached, so no task can go on."""


def describe_bug(error: Exception) -> str:
    """Return one line for a failure that nobody foresaw, with how to report it."""
    return (
        f"{type(error).__name__}: {' '.join(str(error).split())} (a fault in Enrich: to report it, run the "
        "command with --verbose and send the output to the maintainers)"
    )
