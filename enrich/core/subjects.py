"""What a picture shows: its subjects, and the type of picture that it is."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

from enrich.core.geometry import Box
from enrich.core.slugs import slug

SURE_ENOUGH = 0.5  # a subject with less confidence is shown to curators only, and is not searched for
MAX_PLATE_SUBJECTS = 32  # of one illustration; a longer legend is cut short
MAP_ZOOM = 16  # a building and the streets around it


class PictureType(StrEnum):
    VIEW = "view"
    SPECIMEN = "specimen"
    OBJECT = "object"
    ARTWORK = "artwork"
    PORTRAIT = "portrait"
    MAP = "map"
    PLAN = "plan"
    DIAGRAM = "diagram"
    CARTOON = "cartoon"
    OTHER = "other"


class Category(StrEnum):
    """What sort of thing a subject is, which tells a source how to look for it."""

    PLACE = "place"
    BUILDING = "building"
    SPECIES = "species"
    WORK = "work"
    PERSON = "person"
    THING = "thing"
    UNKNOWN = "unknown"  # a name that the caption does not explain


class Place(StrEnum):
    """The sort of place in which a picture is named."""

    CAPTION = "caption"
    LETTERING = "lettering"  # above, on or in the picture
    LEGEND = "legend"  # a numbered entry on the picture's own page
    FACING = "facing"  # the page before or after
    LIST = "list"  # a list of plates, an explanation of plates, or the contents
    TEXT = "text"  # a citing sentence or a heading
    CATALOGUE = "catalogue"
    REPRINT = "reprint"
    CURATOR = "curator"


@dataclass(frozen=True)
class NamedBy:
    """The mention that a subject's name was taken from."""

    how: Place
    page: int | None = None  # the place in the book, from 1, of the page that holds the words
    text: str = ""  # as it was read
    box: Box | None = None  # of the words, in that page's pixels


@dataclass(frozen=True)
class Figure:
    """The part of a plate that shows one subject."""

    number: str | None  # as printed
    box: Box  # in the page's pixels


@dataclass(frozen=True)
class Subject:
    """An individual (this abbey, this painting) or a kind (the golden eagle, a harp)."""

    name: str  # written out and mended, and never all in capitals
    individual: bool = True  # when in doubt: a look-alike may stand for a kind, but not for an individual
    category: Category = Category.UNKNOWN
    part: str | None = None  # "north porch", where `name` is the whole building
    latin: str | None = None  # "Aquila chrysaetos"
    qualifiers: tuple[str, ...] = ()  # the caption's other names, nearest first: its artist, its town

    # The Wikidata entity, once a source has found it.
    id: str | None = None
    label: str | None = None
    description: str | None = None
    coordinates: tuple[float, float] | None = None  # latitude and longitude
    wikipedia: str | None = None  # the article's address

    # How the book names it.
    confidence: float = 1.0  # the probability that the picture shows it
    named_by: NamedBy | None = None  # None in libraries from before format 3
    figures: tuple[Figure, ...] = ()  # where it is on a plate of several subjects, if that is known

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Self:
        """Rebuild a subject from what `dataclasses.asdict` and a trip through JSON made of it."""
        values = {**fields, **{name: tuple(it) for name, it in fields.items() if isinstance(it, list)}}
        values["category"] = Category(fields["category"])
        values["figures"] = tuple(Figure(it["number"], Box(*it["box"])) for it in fields.get("figures", ()))
        if mention := fields.get("named_by"):
            box = mention["box"] and Box(*mention["box"])
            values["named_by"] = NamedBy(Place(mention["how"]), mention["page"], mention["text"], box)
        return cls(**values)

    @property
    def is_doubtful(self) -> bool:
        """Whether it is only a runner-up, which curators may choose and readers never see."""
        return self.confidence < SURE_ENOUGH

    @property
    def key(self) -> str:
        """What the illustrations of one subject share, in any book. It can stand in a URL."""
        if self.id:
            return self.id
        names = (self.name, *self.qualifiers[:1]) if self.individual else (self.latin or self.name,)
        return slug(" ".join(names))

    @property
    def wikidata(self) -> str | None:
        """The entity's URI."""
        return self.id and f"http://www.wikidata.org/entity/{self.id}"

    @property
    def openstreetmap(self) -> str | None:
        if not self.coordinates:
            return None
        north, east = self.coordinates
        return f"https://www.openstreetmap.org/?mlat={north}&mlon={east}#map={MAP_ZOOM}/{north}/{east}"


@dataclass(frozen=True)
class Identification:
    """All that the words around an illustration say of it."""

    subjects: tuple[Subject, ...] = ()  # best first, and the doubtful ones last
    queries: tuple[str, ...] = ()  # plain words for any source, best first
    picture: PictureType | None = None  # None unless the words say so
    guessed: bool = False  # from a heading or the book's title, for want of a caption
