"""Commons by way of Wikidata: a name gives an entity, and the entity a category and a "depicts" search."""

from collections import deque
from collections.abc import Iterator
from functools import lru_cache

from enrich.sources.commons import PAGE_SIZE, Commons, file_search
from enrich.sources.context import Context
from enrich.sources.entities import Entity, entity_described, entity_named
from enrich.sources.http import Parameters
from enrich.sources.mediawiki import MediaWiki, pages_of
from enrich.sources.model import Candidate, Query
from enrich.sources.replies import text_at
from enrich.sources.service import TRIAL_WORD
from enrich.sources.words import search_text, stems

DEPICTS = "haswbstatement:P180="
MAX_NAME = 250  # no label is longer
MAX_DEPTH = 2  # reaches "Nave of X" under "Interior of X"; deeper categories stray from the subject
MAX_LISTINGS = 12  # categories whose subcategories are listed, per entity
MAX_PARTS = 3  # subcategories read per query
MAX_MEMBERS = 500  # the most that Commons lists at once


class Wikidata(Commons):
    spec = "wikidata"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._wikidata = MediaWiki(context, "wikidata")
        # Every caption of a book asks the same about its subject.
        self._subject = lru_cache(self._look_up)
        self._parts = lru_cache(self._list_parts)

    def check(self) -> str:
        trial = {"action": "wbsearchentities", "search": TRIAL_WORD, "language": "en"}
        self._wikidata.ask(trial, fresh=True)
        return super().check()

    def study(self, subject: str, language: str) -> None:
        if stems(subject) and (entity := self._subject(subject[:MAX_NAME], language)):
            self._parts(entity.category)

    def _offers(self, query: Query, limit: int) -> Iterator[Candidate]:
        if not (text := search_text(query.text, MAX_NAME)):
            return
        subject = query.subject if stems(query.subject) else text
        own_words = " ".join(word for word in text.split() if stems(word) - stems(subject.lower()))
        if own_words and (named := entity_named(self._wikidata, query.text[:MAX_NAME], query.language)):
            yield from self._whole(named, limit)
        elif entity := self._subject(subject[:MAX_NAME], query.language):
            details = self._details(entity, own_words, limit)
            if first := next(details, None):
                yield first
                yield from details
            else:  # the ranking may still find the detail among the views of the whole
                yield from self._whole(entity, limit)

    def _details(self, entity: Entity, words: str, limit: int) -> Iterator[Candidate]:
        """The images of the part of an entity that `words` name."""
        if not words:
            return
        yield from self._files(file_search(f"{words} {DEPICTS}{entity.id}"), limit)
        wanted = stems(words) - stems(entity.category)
        parts = [part for part in self._parts(entity.category) if stems(part) & wanted]
        parts.sort(key=lambda part: (-len(stems(part) & wanted), len(stems(part))))
        for part in parts[:MAX_PARTS]:
            yield from self._members(part, limit)

    def _whole(self, entity: Entity, limit: int) -> Iterator[Candidate]:
        yield from filter(None, map(self.file, entity.images[:1]))
        yield from self._files(file_search(f"{DEPICTS}{entity.id}"), limit)
        if entity.category:
            yield from self._members(entity.category, limit)
            for part in self._parts(entity.category)[:MAX_PARTS]:
                yield from self._members(part, limit)

    def _look_up(self, name: str, language: str) -> Entity | None:
        named = entity_named(self._wikidata, name, language)
        return named or entity_described(self._wikidata, search_text(name, MAX_NAME))

    def _members(self, category: str, limit: int) -> Iterator[Candidate]:
        return self._files(_category_members(category, "file", PAGE_SIZE), limit)

    def _list_parts(self, category: str) -> list[str]:
        """The subcategories, nearest first. Categories form cycles, so each is visited once."""
        depths = {category: 0}
        waiting = deque([category] if category else [])
        for _ in range(MAX_LISTINGS):
            if not waiting:
                break
            parent = waiting.popleft()
            for name in self._subcategories(parent):
                if name not in depths:
                    depths[name] = depths[parent] + 1
                    if depths[name] < MAX_DEPTH:
                        waiting.append(name)
        return list(depths)[1:]

    def _subcategories(self, category: str) -> list[str]:
        document = self._commons.ask(
            {"action": "query", **_category_members(category, "subcat", MAX_MEMBERS)}
        )
        titles = (text_at(page, "title") for page in pages_of(document))
        return sorted(title.removeprefix("Category:") for title in titles if title.startswith("Category:"))


def _category_members(category: str, kind: str, count: int) -> Parameters:
    return {
        "generator": "categorymembers",
        "gcmtitle": f"Category:{category}",
        "gcmtype": kind,
        "gcmlimit": count,
    }
