"""What every source offers."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable


@dataclass(frozen=True)
class Query:
    text: str
    language: str = "en"  # ISO 639-1
    subject: str = ""  # the book's subject, for sources that look names up
    guess: bool = False  # made from a heading or the title, for want of a caption


@dataclass(frozen=True)
class Candidate:
    """An image that a source offers. Every field is plain text."""

    url: str  # where the image is fetched from
    source: str
    title: str = ""
    page_url: str | None = None
    author: str | None = None
    licence: str | None = None
    licence_url: str | None = None
    revision: str = ""  # changes when the image at `url` does


class Source(Protocol):
    """Safe to call from several threads: its client keeps to the service's limits."""

    spec: str  # as `--source` takes it, with a folder's path made absolute
    default_candidates: int

    def search(self, query: Query, limit: int) -> list[Candidate]:
        """At most `limit` candidates in the source's own order. A failure raises `SourceError`."""
        ...

    def download(self, candidate: Candidate) -> bytes: ...

    def check(self) -> str:
        """Try the source and say in a few words what was seen, or raise `SourceError`."""
        ...


@runtime_checkable
class StudiesSubject(Protocol):
    """A source with questions about a book's subject, which it can ask before any caption is read."""

    def study(self, subject: str, language: str) -> None:
        """Only saves time later. The language is an ISO 639-1 code. A failure raises `SourceError`."""


@runtime_checkable
class Collection(Protocol):
    """A source that can list all it holds, and so can be searched by likeness too."""

    def everything(self) -> list[Candidate]: ...
