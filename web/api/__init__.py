"""The JSON API: all that readers can see, and nothing more, whoever asks."""

from web.api.routes import blueprint

__all__ = ["blueprint"]
