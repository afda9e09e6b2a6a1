"""Turning a name into a Wikidata entity."""

import re
from dataclasses import dataclass
from typing import Any

from enrich.sources.http import Document, Parameters
from enrich.sources.mediawiki import MediaWiki
from enrich.sources.replies import at, list_at, text_at

IMAGE, COMMONS_CATEGORY, COORDINATES = "P18", "P373", "P625"
MAX_HITS = 5  # an entity's statements can weigh 100 kB, and the wanted one is seldom further down


@dataclass(frozen=True)
class Entity:
    id: str
    category: str  # on Commons, without `Category:`; may be empty
    images: tuple[str, ...]  # names of files on Commons, the preferred first
    is_place: bool


def entity_named(wikidata: MediaWiki, name: str, language: str) -> Entity | None:
    """The entity with a label or alias that begins with `name`."""
    search: Parameters = {"action": "wbsearchentities", "search": name, "type": "item", "limit": MAX_HITS}
    document = wikidata.ask({**search, "language": language, "uselang": language})
    return _best(wikidata, [text_at(hit, "id") for hit in list_at(document, "search")])


def entity_described(wikidata: MediaWiki, words: str) -> Entity | None:
    """The entity that holds all these words, in any order."""
    document = wikidata.ask({"action": "query", "list": "search", "srsearch": words, "srlimit": MAX_HITS})
    return _best(wikidata, [text_at(hit, "title") for hit in list_at(document, "query", "search")])


def read_entity(document: Document, asked_id: str) -> Entity | None:
    """None unless Commons has something on it, which rules out disambiguation pages and articles."""
    record = at(document, "entities", asked_id)
    categories, images = (_texts(record, claim) for claim in (COMMONS_CATEGORY, IMAGE))
    if not (categories or images):
        return None
    target = text_at(record, "id")  # differs from the id asked for after a redirect
    return Entity(
        id=target if _is_item(target) else asked_id,
        category=categories[0] if categories else "",
        images=images,
        is_place=bool(_values(record, COORDINATES)),
    )


def _best(wikidata: MediaWiki, hits: list[str]) -> Entity | None:
    """The first place, else the first of any kind: a cathedral comes before the painting of it."""
    ids = list(filter(_is_item, hits))[:MAX_HITS]  # one malformed id would fail the whole call
    if not ids:
        return None
    document = wikidata.ask({"action": "wbgetentities", "ids": "|".join(ids), "props": "info|claims"})
    entities = filter(None, (read_entity(document, asked_id) for asked_id in ids))
    return max(entities, key=lambda entity: entity.is_place, default=None)


def _is_item(text: str) -> bool:
    return bool(re.fullmatch("Q[1-9][0-9]*", text))


def _texts(record: Any, claim: str) -> tuple[str, ...]:
    return tuple(filter(None, map(text_at, _values(record, claim))))


def _values(record: Any, claim: str) -> list[Any]:
    statements = [s for s in list_at(record, "claims", claim) if at(s, "rank") != "deprecated"]
    statements.sort(key=lambda statement: at(statement, "rank") != "preferred")
    return list(filter(None, (at(statement, "mainsnak", "datavalue", "value") for statement in statements)))
