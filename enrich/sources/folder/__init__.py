"""A library's own photographs, in a folder."""

from enrich.sources.folder.source import Folder

__all__ = ["Folder"]
