"""Wikidata's entities and where they lie: what Enrich needs of each, fetched in batches."""

import math
import re
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any
from urllib.parse import quote

from enrich.core.http.cache import Cache
from enrich.core.http.replies import at, list_at, text_at
from enrich.core.subjects import Category
from enrich.sources.mediawiki import MediaWiki, in_batches

Point = tuple[float, float]  # latitude and longitude, in degrees
EARTH_RADIUS = 6_371_000  # metres
TOWN_RADIUS = 4  # metres, times the square root of its population: 4 km for a million

BATCH = 40  # 50 are allowed, but the statements of as many towns can outgrow a reply
INSTANCE_OF, SUBCLASS_OF, HAS_PART = "P31", "P279", "P527"
IMAGE, COMMONS_CATEGORY, COORDINATES, TAXON_NAME = "P18", "P373", "P625", "P225"
POPULATION = "P1082"
OTHER_NAMES = (
    "P1420",
    "P1403",
    "P566",
    "P694",
)  # of a taxon: synonym, original combination, basionym, replaced
MADE_BY = ("P170", "P195")  # creator and collection
LIES_IN = ("P131", "P276", "P361")  # district, location and whole
HUMAN, EARTH = "Q5", "Q2"
WIKI_PAGES = {"Q4167410", "Q4167836", "Q13406463"}  # disambiguation pages, categories and lists
PERFORMED = ("P57", "P175")  # director and performer: films and records borrow every name
KINDS = {Category.SPECIES, Category.THING}
PICTURES_WORTH = 3  # wikis
RECORD_VERSION = 2  # of `Entity`, as it is cached
MAX_RELATED = 4
MAX_PARTS = 12
ANY_LANGUAGE = "mul"  # Wikidata's code for a label that holds in all of them


def point_of(latitude: Any, longitude: Any) -> Point | None:
    """Make a point from the numbers or texts of a reply, or return None if they are none."""
    try:
        north, east = float(latitude), float(longitude)
    except (TypeError, ValueError, OverflowError):
        return None
    return (round(north, 6), round(east, 6)) if abs(north) <= 90 and abs(east) <= 180 else None


def metres_between(one: Point, other: Point) -> float:
    """Return the distance between two points, by the haversine formula."""
    north, east, other_north, other_east = map(math.radians, (*one, *other))
    across = math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
    return 2 * EARTH_RADIUS * math.asin(min(1, math.sqrt(math.sin((other_north - north) / 2) ** 2 + across)))


@dataclass(frozen=True)
class Entity:
    id: str
    label: str = ""
    description: str = ""
    names: tuple[str, ...] = ()  # its labels and aliases, in the book's language and in English
    about: str = ""  # its descriptions in both
    sorts: tuple[str, ...] = ()  # the values of `Category` that it may be, the likeliest first
    latin: str = ""
    category: str = ""  # on Commons, without `Category:`
    has_pictures: bool = False  # on Commons
    coordinates: Point | None = None
    spread: int = 0  # metres by which the thing may lie off that point, being large or roughly placed
    is_town: bool = False  # or any larger place with a population
    wikipedia: str = ""
    fame: int = 0  # how many wikis have a page on it
    related: tuple[str, ...] = ()  # the ids of who made it and of where it is
    parts: tuple[str, ...] = ()
    other_names: tuple[str, ...] = ()  # the ids of a taxon's synonyms, each of which is an item

    @property
    def is_bare_name(self) -> bool:
        """Whether it is a taxon with no picture and no article, as the item of an old Latin name is."""
        return bool(self.latin) and not (self.has_pictures or self.wikipedia)

    def has_latin_name(self, latin: str | None) -> bool:
        return bool(self.latin) and self.latin.casefold() == (latin or "").casefold()

    @property
    def is_kind(self) -> bool:
        return bool(self.sorts) and self.sorts[0] in KINDS

    @property
    def standing(self) -> int:
        """How well known it is, from 1 up."""
        return max(1, self.fame + PICTURES_WORTH * self.has_pictures)

    @property
    def text(self) -> str:
        """All that it is called and described as."""
        return " ".join((*self.names, self.about, self.category))


class Entities:
    def __init__(self, wikidata: MediaWiki, cache: Cache) -> None:
        self._wikidata, self._cache = wikidata, cache
        self._known: dict[str, Entity | None] = {}
        self._lock = threading.Lock()  # so that two searches for one entity make one call

    def get(self, ids: Iterable[str], language: str, *, names_only: bool = False) -> dict[str, Entity]:
        """Fetch entities by id. Those that name nothing, or only a wiki page or a film, are left out."""
        props = "labels|aliases" if names_only else "info|labels|aliases|descriptions|claims|sitelinks"
        prefix = f"{self._wikidata.url} {language} {props} {RECORD_VERSION}"
        wanted = list(dict.fromkeys(filter(is_item, ids)))  # one malformed id would fail a whole call
        with self._lock:
            for batch in in_batches([id_ for id_ in wanted if not self._recall(f"{prefix} {id_}")], BATCH):
                self._fetch(batch, language, props, prefix)
        return {id_: entity for id_ in wanted if (entity := self._known[f"{prefix} {id_}"])}

    def _fetch(self, ids: Sequence[str], language: str, props: str, prefix: str) -> None:
        languages = "|".join(dict.fromkeys(_label_codes(language)))
        asked = {"action": "wbgetentities", "ids": "|".join(ids), "props": props, "languages": languages}
        document = self._wikidata.ask(asked, fresh=True)
        records = {id_: at(document, "entities", id_) for id_ in ids}
        for id_, record in records.items():
            entity = self._known[f"{prefix} {id_}"] = read_entity(record, id_, language)
            if record:
                self._cache.put(f"{prefix} {id_}", asdict(entity) if entity else {})
        left_out = [id_ for id_ in ids if not records[id_]]  # of a reply that reached MediaWiki's size limit
        if 0 < len(left_out) < len(ids):
            self._fetch(left_out, language, props, prefix)

    def _recall(self, key: str) -> bool:
        if key not in self._known and (kept := self._cache.get(key)) is not None:
            fields: Any = {name: tuple(v) if isinstance(v, list) else v for name, v in kept.items()}
            self._known[key] = Entity(**fields) if fields else None
        return key in self._known


def is_item(text: str) -> bool:
    return bool(re.fullmatch("Q[1-9][0-9]{0,8}", text))


def read_entity(record: Any, asked_id: str, language: str) -> Entity | None:
    if not isinstance(record, dict) or "missing" in record or WIKI_PAGES & set(_ids(record, INSTANCE_OF)):
        return None
    if _ids(record, *PERFORMED):
        return None
    languages = _label_codes(language)
    labels, descriptions = (
        [text for code in languages if (text := text_at(record, field, code, "value"))]
        for field in ("labels", "descriptions")
    )
    aliases = [text_at(alias, "value") for code in languages for alias in list_at(record, "aliases", code)]
    latin, sitelinks = _text(record, TAXON_NAME), at(record, "sitelinks")
    target = text_at(record, "id")  # differs from the id asked for after a redirect
    category, position = _category(record), _position(record)
    return Entity(
        id=target if is_item(target) else asked_id,
        label=next(iter(labels), latin),
        description=next(iter(descriptions), ""),
        names=tuple(dict.fromkeys(filter(None, (*labels, *aliases, latin)))),
        about=" ".join(dict.fromkeys(descriptions)),
        sorts=_sorts(record),
        latin=latin,
        category=category,
        has_pictures=bool(category or _text(record, IMAGE)),
        coordinates=point_of(at(position, "latitude"), at(position, "longitude")),
        spread=_spread(record, position),
        is_town=bool(_values(record, POPULATION)),
        wikipedia=_article(sitelinks, language) or _article(sitelinks, "en"),
        fame=len(sitelinks) if isinstance(sitelinks, dict) else 0,
        related=tuple(dict.fromkeys(_ids(record, *MADE_BY, *LIES_IN)))[:MAX_RELATED],
        parts=_ids(record, HAS_PART)[:MAX_PARTS],
        other_names=_ids(record, *OTHER_NAMES),
    )


def wikipedia_code(language: str) -> str:
    """Return the code of a language's Wikipedia, safe for a host name. Most longer codes have none."""
    return {"nb": "no"}.get(language, language) if re.fullmatch("[a-z]{2}", language) else "en"


def label_code(language: str) -> str:
    """Wikidata keeps Norwegian under the code for Bokmål."""
    return {"no": "nb"}.get(language, language)


def _label_codes(language: str) -> tuple[str, ...]:
    return label_code(language), ANY_LANGUAGE, "en"


def _sorts(record: Any) -> tuple[str, ...]:
    """Tell an entity's sorts by the statements that it has, which spares a walk up the tree of classes."""
    signs = {
        Category.SPECIES: _values(record, TAXON_NAME),
        Category.PERSON: HUMAN in _ids(record, INSTANCE_OF),
        Category.WORK: any(_values(record, claim) for claim in MADE_BY),
        Category.PLACE: _values(record, COORDINATES),
        Category.THING: _values(record, SUBCLASS_OF),
    }
    return tuple(sort for sort, holds in signs.items() if holds)


def _category(record: Any) -> str:
    """Read the category on Commons. A few entities give it only as a sitelink."""
    page = text_at(record, "sitelinks", "commonswiki", "title")
    linked = page.removeprefix("Category:") if page.startswith("Category:") else ""
    return _text(record, COMMONS_CATEGORY) or linked


def _position(record: Any) -> Any:
    on_earth = (v for v in _values(record, COORDINATES) if (text_at(v, "globe") or EARTH).endswith(EARTH))
    return next(on_earth, None)


def _spread(record: Any, position: Any) -> int:
    """Work out how far from its point an entity may reach, by the point's precision and a town's size."""
    metres = 0.0
    with suppress(TypeError, ValueError, OverflowError):
        metres += round(EARTH_RADIUS * math.radians(abs(float(at(position, "precision")))))
    with suppress(TypeError, ValueError, OverflowError):
        metres += round(TOWN_RADIUS * math.sqrt(float(at(_values(record, POPULATION), 0, "amount"))))
    return round(metres)


def _article(sitelinks: Any, language: str) -> str:
    code = wikipedia_code(language)
    title = text_at(sitelinks, f"{code}wiki", "title").replace(" ", "_")
    return title and f"https://{code}.wikipedia.org/wiki/{quote(title, safe='(),:')}"


def _text(record: Any, claim: str) -> str:
    return text_at(_values(record, claim))


def _ids(record: Any, *claims: str) -> tuple[str, ...]:
    values = (value for claim in claims for value in _values(record, claim))
    return tuple(filter(is_item, (text_at(v, "id") or f"Q{at(v, 'numeric-id')}" for v in values)))


def _values(record: Any, claim: str) -> list[Any]:
    """Return the values of a claim, the preferred ones first."""
    statements = [s for s in list_at(record, "claims", claim) if at(s, "rank") != "deprecated"]
    statements.sort(key=lambda statement: at(statement, "rank") != "preferred")
    return list(filter(None, (at(statement, "mainsnak", "datavalue", "value") for statement in statements)))
