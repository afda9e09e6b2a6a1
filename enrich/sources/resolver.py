"""Turning the subjects of many illustrations into Wikidata entities, in few calls."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain

from enrich.core.errors import SourceError
from enrich.core.http.cache import Cache
from enrich.core.http.client import Document, Parameters
from enrich.core.http.guard import RejectedError
from enrich.core.http.replies import at, list_at, text_at
from enrich.core.subjects import Category, Subject
from enrich.sources.entities import KINDS, OTHER_NAMES, Entities, Entity, label_code, wikipedia_code
from enrich.sources.mediawiki import MediaWiki, in_batches, pages_of, title_batches
from enrich.sources.model import Context, Mention
from enrich.sources.namesakes import Findings, choose, phrases_of, places_among
from enrich.sources.words import printed_text, search_text, stems, telling_words, without_article

MAX_NAME = 250  # no label or title is longer
MAX_HITS = 7  # an entity's statements can weigh 100 kB, and the wanted one is seldom further down
TAXA_AT_ONCE = 16  # in one search, for the further subjects of plates
MAX_HOPS = 3  # from a title to its usual form, and on through redirects
AMBIGUOUS = "?"  # in place of an id, for a title that leads to a list of its meanings
NOT_A_TITLE = re.compile(r"[#<>\[\]|{}:\x00-\x1f]")

MAX_LABEL_WORDS = 4  # a longer name that full text does not find is a description, and begins no label


class Lookups:
    def __init__(self, context: Context) -> None:
        self.wikidata = MediaWiki(context, "wikidata")
        self.has_wikipedia = bool(context.settings.wikipedia_url)
        self._context, self._cache = context, Cache(context.cache_dir)

    @property
    def calls(self) -> int:
        """The number of calls made to Wikidata and Wikipedia."""
        return self._context.client.requests_to("wikidata", "wikipedia")

    def by_latin_names(self, names: Sequence[str], language: str) -> list[str]:
        """Find the taxa that have any of these names."""
        statements = "|".join(f"P225={printed_text(name, MAX_NAME)}" for name in names)
        return self._search(f'haswbstatement:"{statements}"', language, max(MAX_HITS, 2 * len(names)))

    def by_synonyms(self, ids: Sequence[str], language: str) -> list[str]:
        """Find the taxa that list any of these items as another name of theirs."""
        statements = "|".join(f"{claim}={id_}" for id_ in ids for claim in OTHER_NAMES)
        return self._search(f"haswbstatement:{statements}", language, max(MAX_HITS, 2 * len(ids)))

    def by_full_text(self, text: str, language: str) -> list[str]:
        """Find the entities whose labels and descriptions hold all the words."""
        words = search_text(text, MAX_NAME)
        return self._search(words, language) if words else []

    def by_label(self, name: str, language: str) -> list[str]:
        """Find the entities with a label or an alias that begins with `name`."""
        asked: Parameters = {"action": "wbsearchentities", "search": name[:MAX_NAME], "type": "item"}
        code = label_code(language)
        document = self.wikidata.ask({**asked, "language": code, "uselang": code, "limit": MAX_HITS})
        return [text_at(hit, "id") for hit in list_at(document, "search")[:MAX_HITS]]

    def by_article(self, titles: Iterable[str], language: str) -> dict[str, str]:
        """Find the entity of each title on Wikipedia, whose redirects know old names and spellings."""
        if not self.has_wikipedia:
            return {}
        wikipedia = MediaWiki(self._context, "wikipedia", wikipedia_code(language))
        valid = (
            title for title in titles if len(title.encode()) <= MAX_NAME and not NOT_A_TITLE.search(title)
        )
        items = {title: self._cache.get(f"{wikipedia.url} {title}") for title in filter(None, valid)}
        for batch in title_batches([title for title, item in items.items() if item is None]):
            asked: Parameters = {"action": "query", "titles": "|".join(batch), "redirects": 1}
            document = wikipedia.ask({**asked, "prop": "pageprops"}, fresh=True)
            for title in batch:
                items[title] = _item_of(title, document)
                self._cache.put(f"{wikipedia.url} {title}", items[title])
        return {title: item for title, item in items.items() if item}

    def _search(self, text: str, language: str, limit: int = MAX_HITS) -> list[str]:
        asked: Parameters = {"action": "query", "list": "search", "srsearch": text, "srlimit": limit}
        document = self.wikidata.ask({**asked, "uselang": label_code(language)})
        return [text_at(hit, "title") for hit in list_at(document, "query", "search")[:limit]]


def _item_of(title: str, document: Document) -> str:
    hops = list_at(document, "query", "normalized") + list_at(document, "query", "redirects")
    leads = {text_at(hop, "from"): hop for hop in hops}
    for _ in range(MAX_HOPS):
        if hop := leads.get(title):
            if at(hop, "tofragment"):
                return ""  # a section of an article about something larger
            title = text_at(hop, "to")
    props = next((at(page, "pageprops") for page in pages_of(document) if page.get("title") == title), None)
    return text_at(props, "wikibase_item") if at(props, "disambiguation") is None else AMBIGUOUS


@dataclass
class _Case:
    """One mention on its way through the look-ups."""

    mention: Mention
    hits: list[str] = field(default_factory=list)
    articles: list[str] = field(default_factory=list)
    renamed: list[str] = field(default_factory=list)  # what its Latin name is now called
    nearest: str = ""  # the id of the caption's next name
    setting: Sequence[Entity] = ()
    entity: Entity | None = None
    was_answered: bool = False
    was_searched_by_name: bool = False  # with no other word, which might have hidden its entity
    errors: list[SourceError] = field(default_factory=list)

    def findings(self, entities: Mapping[str, Entity], related: Mapping[str, Entity]) -> Findings:
        renamed, articles, hits = (
            [entities[id_] for id_ in ids if id_ in entities]
            for ids in (self.renamed, self.articles, self.hits)
        )
        renamed = [entity for entity in renamed if not entity.is_bare_name]
        is_ambiguous, nearest = AMBIGUOUS in self.articles, entities.get(self.nearest)
        return Findings(
            renamed + articles + hits, articles, is_ambiguous, nearest, self.setting, related, renamed
        )

    @property
    def outcome(self) -> Subject | SourceError:
        if self.entity:
            return _resolved(self.mention.subject, self.entity)
        failures = (e for e in self.errors if not (self.was_answered and isinstance(e, RejectedError)))
        return next(failures, self.mention.subject)


class Resolver:
    def __init__(self, lookups: Lookups, entities: Entities) -> None:
        self._lookups, self._entities = lookups, entities

    def resolve(self, mentions: Sequence[Mention]) -> list[Subject | SourceError]:
        """Find the entities of one book's mentions. Each look-up serves those that earlier ones left open."""
        cases = {mention: _Case(mention) for mention in mentions}
        self._fill_in([case for case in cases.values() if case.mention.subject.id])
        for look_up in (self._latin_names, self._synonyms, self._articles, self._full_texts, self._labels):
            if open_cases := [c for c in cases.values() if not (c.entity or c.mention.subject.id)]:
                look_up(open_cases)
                with _noting_failure(open_cases):
                    self._decide(open_cases, is_last=look_up == self._labels)
        self._fetch_parts(list(cases.values()))
        return [cases[mention].outcome for mention in mentions]

    def _fill_in(self, cases: Sequence[_Case]) -> None:
        """Fetch the entities of subjects that have an id, from an earlier run or from a curator."""
        with _noting_failure(cases):
            entities = self._get(cases, (case.mention.subject.id or "" for case in cases))
            for case in cases:
                case.entity = entities.get(case.mention.subject.id or "")

    def _latin_names(self, cases: Sequence[_Case]) -> None:
        named = [case for case in cases if case.mention.subject.latin]
        alone = [[case] for case in named if not case.mention.further]
        for batch in (*alone, *in_batches([case for case in named if case.mention.further], TAXA_AT_ONCE)):
            with _noting_failure(batch):
                names = [case.mention.subject.latin or "" for case in batch]
                hits = self._lookups.by_latin_names(names, batch[0].mention.language)
                for case in batch:
                    case.hits += hits
                    case.was_answered = True

    def _synonyms(self, cases: Sequence[_Case]) -> None:
        """Follow old Latin names to the present ones. Wikidata has an item for each, tied either way."""
        with _noting_failure(cases):
            entities = self._get(cases, (id_ for case in cases for id_ in case.hits))
            old_names = [
                (case, entity)
                for case in cases
                for entity in filter(None, map(entities.get, case.hits))
                if entity.is_bare_name and entity.has_latin_name(case.mention.subject.latin)
            ]
            for batch in in_batches(old_names, TAXA_AT_ONCE):
                hits = self._lookups.by_synonyms([old.id for _, old in batch], cases[0].mention.language)
                present = self._get(cases, hits).values()
                for case, old in batch:
                    case.renamed += [
                        *(new.id for new in present if old.id in new.other_names),
                        *old.other_names[:MAX_HITS],
                    ]

    def _articles(self, cases: Sequence[_Case]) -> None:
        with _noting_failure(cases):
            setting = self._setting(cases)
            titles = {case.mention: _titles(case.mention, setting) for case in cases}
            others = (other for mention in titles for other in mention.subject.qualifiers[:1])
            items = self._lookups.by_article([*chain(*titles.values()), *others], cases[0].mention.language)
            for case in cases:
                case.setting = setting
                case.articles = [items[title] for title in titles[case.mention] if title in items]
                if redirected := items.get(case.mention.subject.latin or ""):
                    case.renamed.append(redirected)
                case.nearest = items.get(next(iter(case.mention.subject.qualifiers), ""), "")

    def _setting(self, cases: Sequence[_Case]) -> list[Entity]:
        """Look up the places that the book's title names."""
        title, language = cases[0].mention.book_title, cases[0].mention.language
        items = self._lookups.by_article(phrases_of(title, language), language)
        entities = self._get(cases, items.values())
        return places_among({phrase: entities[id_] for phrase, id_ in items.items() if id_ in entities})

    def _full_texts(self, cases: Sequence[_Case]) -> None:
        for case in _ask_each(cases, self._lookups.by_full_text, _full_text):
            name, language = case.mention.subject.name, case.mention.language
            case.was_searched_by_name = stems(_full_text(case.mention), language) <= stems(name, language)

    def _labels(self, cases: Sequence[_Case]) -> None:
        """Search the labels, unless Wikipedia and the full text have given all that bears the name."""
        done = [case for case in cases if case.was_searched_by_name and len(case.hits) < MAX_HITS]
        left = [case for case in cases if case not in done or not self._lookups.has_wikipedia]
        _ask_each(left, self._lookups.by_label, _label)

    def _decide(self, cases: Sequence[_Case], *, is_last: bool) -> None:
        entities = self._get(
            cases, (id_ for c in cases for id_ in (*c.renamed, *c.articles, *c.hits, c.nearest))
        )

        def decide(case: _Case, related: dict[str, Entity]) -> None:
            # A failure must not leave an entity that merely might do as the only one.
            is_final = case.was_searched_by_name or (is_last and (case.was_answered or not case.errors))
            case.entity = choose(case.mention, case.findings(entities, related), is_final=is_final)

        for case in cases:
            decide(case, {})
        # Most descriptions name the town or the artist. Only where none does are those looked up.
        unsettled = [case for case in cases if not case.entity and case.mention.subject.qualifiers]
        namesakes = (entity for case in unsettled for entity in case.findings(entities, {}).namesakes)
        related = self._get(unsettled, (id_ for e in namesakes for id_ in e.related), names_only=True)
        for case in unsettled:
            decide(case, related)

    def _fetch_parts(self, cases: Sequence[_Case]) -> None:
        """Fetch the entities' parts in one batch, where each search would otherwise make its own call."""
        parts = (id_ for c in cases if c.entity and c.mention.subject.part for id_ in c.entity.parts)
        with _noting_failure([]):
            self._get(cases, parts)

    def _get(
        self, cases: Sequence[_Case], ids: Iterable[str], *, names_only: bool = False
    ) -> dict[str, Entity]:
        return self._entities.get(ids, cases[0].mention.language, names_only=names_only) if cases else {}


def _ask_each(
    cases: Sequence[_Case], ask: Callable[[str, str], list[str]], text_of: Callable[[Mention], str | None]
) -> list[_Case]:
    """Make one look-up for each case but a plate's further subjects, and return those that got an answer."""
    answered = []
    for case in cases:
        if not case.mention.further and (text := text_of(case.mention)):
            with _noting_failure([case]):
                case.hits += ask(text, case.mention.language)
                case.was_answered = True
                answered.append(case)
    return answered


@contextmanager
def _noting_failure(cases: Sequence[_Case]) -> Iterator[None]:
    """Record a failure with the cases and go on, since another look-up may still find the entity."""
    try:
        yield
    except SourceError as error:
        for case in cases:
            case.errors.append(error)


def _titles(mention: Mention, setting: Sequence[Entity]) -> list[str]:
    """List the titles that Wikipedia may have for a name. It capitalises only the first letter by itself."""
    subject = mention.subject
    name = without_article(subject.name, mention.language)
    titles = [subject.latin or name, subject.name, name]
    if subject.category not in (Category.PLACE, Category.BUILDING, Category.WORK, Category.PERSON):
        titles.append(name.capitalize())
    others = subject.qualifiers[:1] or [place.label for place in setting if subject.individual]
    return titles + [form.format(name, other) for other in others for form in ("{}, {}", "{} ({})")]


def _full_text(mention: Mention) -> str:
    """Build a full-text query. Every word must match, so articles and initials stay out."""
    subject = mention.subject
    others = subject.qualifiers[:1] if subject.individual else ()
    return " ".join(telling_words(" ".join((subject.name, *others)), mention.language))


def _label(mention: Mention) -> str | None:
    subject = mention.subject
    is_short = 0 < len(telling_words(subject.name, mention.language)) <= MAX_LABEL_WORDS
    return subject.name if is_short and not subject.latin else None


def _resolved(subject: Subject, entity: Entity) -> Subject:
    """Give a subject its entity's facts, and its sort, which the entity knows better than the caption."""
    named = Category.PLACE if subject.category == Category.BUILDING else subject.category
    category = Category(entity.sorts[0]) if entity.sorts and named not in entity.sorts else subject.category
    return replace(
        subject,
        category=category,
        individual=subject.individual and not (entity.sorts and category in KINDS),
        id=entity.id,
        label=entity.label or subject.name,
        description=entity.description or None,
        coordinates=None if category in KINDS else entity.coordinates,
        wikipedia=entity.wikipedia or None,
        latin=subject.latin or entity.latin or None,
    )
