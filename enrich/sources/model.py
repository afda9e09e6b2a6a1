"""What every source is given when it is opened, and what it offers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple, Protocol, runtime_checkable

from enrich.core.errors import SourceError
from enrich.core.http.client import Client
from enrich.core.settings import Settings
from enrich.core.subjects import PictureType, Subject


@dataclass(frozen=True)
class Context:
    settings: Settings
    client: Client
    cache_dir: Path | None = None
    names: frozenset[str] = frozenset()  # of all the sources in this run
    library: Path | None = None


@dataclass(frozen=True)
class Query:
    text: str
    language: str = "en"  # ISO 639-1
    subject: str = ""  # what the whole book is about; its words only break ties


@dataclass(frozen=True)
class Request:
    """What a source is asked for one subject of an illustration."""

    texts: tuple[str, ...]  # the queries, best first
    subject: Subject | None = None
    picture: PictureType = PictureType.OTHER
    language: str = "en"  # ISO 639-1
    site: str = ""  # the one place or building that the whole book is about
    caption: str = ""  # as printed; it may say from where the subject is seen
    further: bool = False  # the subject is not its illustration's first, so it may cost fewer calls

    @property
    def queries(self) -> list[Query]:
        return [Query(text, self.language, self.site) for text in self.texts]


@dataclass(frozen=True)
class Mention:
    """A name in a book, with all that can tell its namesakes apart."""

    subject: Subject
    picture: PictureType = PictureType.OTHER
    language: str = "en"
    book_title: str = ""
    further: bool = False  # it is not its illustration's first, so it is only looked up along with others


class Route(StrEnum):
    """How a candidate was found, the most telling way first."""

    PART = "part"  # filed under the subject, and searched for by the name of its part
    VIEW = "view"  # filed under the outside of the subject, or searched for by the caption's viewpoint
    ENTITY = "entity"  # depicts the subject, or is its main image or in its category
    TAXON = "taxon"  # an observation that was identified as the species
    NEARBY = "nearby"  # taken near the subject
    WORDS = "words"


@dataclass(frozen=True)
class Claims:
    """What a source says of an image, as evidence for the ranker. False and empty mean "not said"."""

    route: Route = Route.WORDS
    shows_subject: bool = False  # the source ties it to the subject's entity or taxon
    shows_part: bool = False  # and to the part that the caption names
    categories: tuple[str, ...] = ()
    description: str = ""
    distance: float | None = None  # metres between the camera and the subject
    camera: tuple[float, float] | None = None  # its latitude and longitude, where a public source gives them
    year: int | None = None  # when it was made
    assessed: bool = False  # a featured, quality or valued image, or a research-grade observation

    def merged(self, other: "Claims") -> "Claims":
        """What two routes or sources say between them."""
        return Claims(
            route=min(self.route, other.route, key=list(Route).index),
            shows_subject=self.shows_subject or other.shows_subject,
            shows_part=self.shows_part or other.shows_part,
            categories=tuple(dict.fromkeys(self.categories + other.categories)),
            description=self.description or other.description,
            distance=other.distance if self.distance is None else self.distance,
            camera=self.camera or other.camera,
            year=self.year or other.year,
            assessed=self.assessed or other.assessed,
        )


@dataclass(frozen=True)
class Candidate:
    """An image that a source offers. Its texts are plain text."""

    url: str  # where the image is fetched from
    source: str
    title: str = ""
    page_url: str | None = None
    author: str | None = None
    licence: str | None = None
    licence_url: str | None = None
    revision: str = ""  # changes when the image at `url` does
    claims: Claims = field(default=Claims(), compare=False)  # they depend on what was asked


@dataclass(frozen=True, eq=False)
class RouteSearch:
    """One route to candidates. Its attempts are lazy, so one that is not needed costs no call."""

    attempts: Sequence[Iterator[Candidate]]  # each is made only if those before it found too few
    share: int = 1  # of the places, against the other searches; with 0 it is made only if they found too few


@dataclass(frozen=True)
class Plan:
    searches: Sequence[RouteSearch]
    limit: int
    enough: int  # fewer candidates than this are "too few"


class RouteCheck(NamedTuple):
    """One route of a source, asked for a subject that the service is known to have."""

    name: str
    run: Callable[[], Iterable[object]]


class Source(Protocol):
    """Safe to call from several threads: its client keeps to the service's limits."""

    spec: str  # as `--source` takes it, with a folder's path made absolute
    links_elsewhere: bool  # its images lie on other people's servers

    def plan(self, request: Request, limit: int | None) -> Plan:
        """How to find `limit` candidates, or the source's usual number. A failure raises `SourceError`."""
        ...

    def download(self, candidate: Candidate) -> bytes: ...


@runtime_checkable
class ResolvesNames(Protocol):
    """A source that knows entities."""

    def resolve(self, mentions: Sequence[Mention]) -> list[Subject | SourceError]:
        """Each subject with its entity, or as it was if it has none, or why that could not be found out."""
        ...


@runtime_checkable
class SetsPace(Protocol):
    """A source whose limits decide how long a run takes."""

    def seconds_per_illustration(self) -> float | None:
        """Judged by the calls of this run. None before the first."""
        ...


@runtime_checkable
class Collection(Protocol):
    """A source that can list all it holds, and so can be searched by likeness too."""

    def everything(self) -> list[Candidate]: ...

    def problems(self) -> list[str]:
        """The files and catalogues that were not read when it was listed."""
        ...

    def check(self) -> str:
        """A few words on what it holds."""
        ...
