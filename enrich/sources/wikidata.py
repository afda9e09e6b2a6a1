"""The source `wikidata`, which searches Commons for a subject's entity: by depicts, category and place."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from enrich.core.errors import SourceError
from enrich.core.http.cache import Cache
from enrich.core.http.guard import RejectedError
from enrich.core.subjects import Category, PictureType, Subject
from enrich.sources.commons import (
    CALLS_PER_ILLUSTRATION,
    DOWNLOADS_PER_ILLUSTRATION,
    ENOUGH,
    ENTITY_CANDIDATES,
    MAX_TEXT,
    OnCommons,
)
from enrich.sources.entities import Entities, Entity, Point
from enrich.sources.model import Candidate, Context, Mention, Plan, Request, Route, RouteCheck, RouteSearch
from enrich.sources.parts import PartName
from enrich.sources.resolver import Lookups, Resolver
from enrich.sources.service import TRIAL_LATIN, TRIAL_NAME
from enrich.sources.words import search_text, stems

MAIN_SHARE, SIDE_SHARE = 3, 1
RADII = {Category.PLACE: 1000, Category.BUILDING: 150}  # metres
DRAWN_FROM_ABOVE = (PictureType.MAP, PictureType.PLAN, PictureType.DIAGRAM)
USUAL_SEARCHES = 2  # for an illustration: by name and by entity
PART_SEARCHES = 4  # for a part that no route finds
FEW_NAMES = 5  # so short a run need not count its calls
MAX_CATEGORIES = 5  # searched at once
MAX_DESCENTS = 3  # subcategories whose own are listed
TRIAL_ENTITY = Entity("Q29265", category=TRIAL_NAME, coordinates=(51.2797, 1.0831))


class Wikidata(OnCommons):
    spec = "wikidata"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._lookups = Lookups(context)
        self._entities = Entities(self._lookups.wikidata, Cache(context.cache_dir))
        self._budget = _Budget()
        self._default_limit = ENTITY_CANDIDATES if "commons" in context.names else DOWNLOADS_PER_ILLUSTRATION

    def resolve(self, mentions: Sequence[Mention]) -> list[Subject | SourceError]:
        calls_before = self._lookups.calls
        outcomes = Resolver(self._lookups, self._entities).resolve(mentions)
        names = [mention.subject for mention in mentions if not mention.subject.id]
        self._budget.count_look_ups(names, self._lookups.calls - calls_before)
        return outcomes

    def plan(self, request: Request, limit: int | None) -> Plan:
        """Only the routes that suit the subject. Any other waits for the case that these find too few."""
        enough, limit = limit or ENOUGH, limit or self._default_limit
        entities = self._entities.get((subject.id or "" for subject in request.subjects), request.language)
        searches = [
            search
            for subject in request.subjects
            if (entity := entities.get(subject.id or ""))
            for search in self._searches(subject, entity, request, limit)
        ]
        return Plan(searches, limit, enough)

    def _searches(self, subject: Subject, entity: Entity, request: Request, limit: int) -> list[RouteSearch]:
        routes = _Routes(self, self._entities, request, entity, limit)
        part = PartName(subject.part or "", (subject.name, entity.category, entity.label), request.language)
        if part:
            # What is asked about the book's own site serves all its illustrations, and so is cheap.
            is_site = subject.name == request.site
            return [
                RouteSearch(routes.to_part(part, is_site=is_site), MAIN_SHARE),
                RouteSearch(routes.to_whole(part), SIDE_SHARE if is_site else 0),
            ]
        whole = RouteSearch(routes.to_whole(part), MAIN_SHARE)
        if not entity.coordinates or subject.category not in RADII or request.picture in DRAWN_FROM_ABOVE:
            return [whole]
        nearby = routes.nearby(entity.coordinates, RADII[subject.category])
        has_share = subject.category == Category.PLACE and self._budget.grant(entity.id)
        return [whole, RouteSearch([nearby], SIDE_SHARE if has_share else 0)]

    def trials(self) -> list[RouteCheck]:
        lookups, entity = self._lookups, TRIAL_ENTITY
        searches = {
            "depicts or linked": linked_to(entity),
            "depicts": depicting(entity),
            "category": in_categories([entity.category]),
            "part": f"nave {below(entity.category)}",
            "nearby": near(entity.coordinates or (0, 0), RADII[Category.BUILDING]),
        }
        wikipedia = RouteCheck("Wikipedia title", partial(lookups.by_article, [TRIAL_NAME], "en"))
        return [
            RouteCheck("Latin name", partial(lookups.by_latin_name, TRIAL_LATIN, "en")),
            *([wikipedia] if lookups.has_wikipedia else []),
            RouteCheck("full text", partial(lookups.by_full_text, TRIAL_NAME, "en")),
            RouteCheck("label", partial(lookups.by_label, TRIAL_NAME, "en")),
            RouteCheck("entity", self._trial_entity),
            RouteCheck("subcategories", partial(self.files.subcategories, entity.category)),
            *(RouteCheck(name, partial(self._first_page, text)) for name, text in searches.items()),
        ]

    def _trial_entity(self) -> list[Entity]:
        """It counts only if the statements that the routes rest on can be read."""
        entities = self._entities.get([TRIAL_ENTITY.id], "en").values()
        return [entity for entity in entities if entity.label and entity.category and entity.coordinates]

    def _first_page(self, text: str) -> list[Candidate]:
        return next(self.files.search(text, 1))


class _Budget:
    """The calls that a run has to spare for a third route. Names that took calls of their own leave few."""

    def __init__(self) -> None:
        self._names, self._spare = 0, 0.0
        self._granted: set[str] = set()

    def count_look_ups(self, names: Sequence[Subject], calls: int) -> None:
        searches = sum(PART_SEARCHES if name.part else USUAL_SEARCHES for name in names)
        self._names += len(names)
        self._spare += len(names) * CALLS_PER_ILLUSTRATION - searches - calls

    def grant(self, entity_id: str) -> bool:
        """Asking for the same entity again costs nothing, since the reply is cached."""
        if self._names <= FEW_NAMES or self._spare - len(self._granted) >= 1:
            self._granted.add(entity_id)
        return entity_id in self._granted


class _Routes:
    """The ways to the files of one entity. None makes a call before its candidates are wanted."""

    def __init__(
        self, source: OnCommons, entities: Entities, request: Request, entity: Entity, limit: int
    ) -> None:
        self._source, self._entities = source, entities
        self._request, self._entity, self._limit = request, entity, limit

    def to_whole(self, part: PartName) -> list[Iterator[Candidate]]:
        linked = self._claiming(self._linked(), Route.ENTITY, part)
        return [linked, self._below("", Route.ENTITY, part)] if self._entity.category else [linked]

    def to_part(self, part: PartName, *, is_site: bool) -> list[Iterator[Candidate]]:
        entity, words = self._entity, search_text(part.english, MAX_TEXT)
        depicted = self._claiming(self._search(f"{words} {depicting(entity)}"), Route.PART, part)
        if not entity.category:
            return [self._own_entity(part), depicted]
        filed, worded = self._own_categories(part, is_site), self._below(words, Route.PART, part)
        return [self._own_entity(part), *([filed, worded, depicted] if is_site else [worded, filed])]

    def nearby(self, point: Point, radius: int) -> Iterator[Candidate]:
        for candidate in self._search(near(point, radius)):
            yield _with(candidate, route=Route.NEARBY, shows_subject=self._is_named(candidate))

    def _linked(self) -> Iterator[Candidate]:
        """One search stands for two, unless the server lacks its keyword or finds nothing by it."""
        entity = self._entity
        with suppress(RejectedError):
            candidates = self._search(linked_to(entity))
            if first := next(candidates, None):
                yield first
                yield from candidates
            if first or not entity.has_pictures:
                return
        yield from self._search(depicting(entity))
        if entity.category:
            yield from self._search(in_categories([entity.category]))

    def _own_entity(self, part: PartName) -> Iterator[Candidate]:
        """A famous part, such as the upper church at Assisi, is an entity itself."""
        entities = self._entities.get(self._entity.parts, self._request.language).values()
        if entity := next((e for e in entities if any(map(part.is_named_in, e.names))), None):
            for candidate in self._search(linked_to(entity)):
                yield _with(candidate, route=Route.PART, shows_subject=True, shows_part=True)

    def _own_categories(self, part: PartName, is_site: bool) -> Iterator[Candidate]:
        """The files in the part's subcategories, or else in those of its kind ("Transepts of …")."""
        names = self._source.files.subcategories(self._entity.category)
        broader = list(filter(part.is_among, names))
        for parent in (broader + [name for name in names if is_site and part.may_lie_under(name)])[
            :MAX_DESCENTS
        ]:
            if not any(map(part.is_named_in, names)):
                names = names + self._source.files.subcategories(parent)
        if distances := {name: part.distance_to(name) for name in names if part.is_named_in(name)}:
            closest = [name for name in distances if distances[name] == min(distances.values())]
            for candidate in self._search(in_categories(closest)):
                yield _with(candidate, route=Route.PART, shows_subject=True, shows_part=True)
        elif broader := list(filter(part.is_among, names)):
            yield from self._claiming(self._search(in_categories(broader)), Route.PART, part)

    def _below(self, words: str, route: Route, part: PartName) -> Iterator[Candidate]:
        """Five levels of categories stray far, so a file counts only where it names the entity too."""
        for candidate in self._search(f"{words} {below(self._entity.category)}".strip()):
            is_named = self._is_named(candidate)
            shows_part = is_named and _names(part, candidate)
            yield _with(candidate, route=route, shows_subject=is_named, shows_part=shows_part)

    def _claiming(self, candidates: Iterable[Candidate], route: Route, part: PartName) -> Iterator[Candidate]:
        for candidate in candidates:
            yield _with(candidate, route=route, shows_subject=True, shows_part=_names(part, candidate))

    def _search(self, text: str) -> Iterator[Candidate]:
        pages = self._source.files.search(text, self._limit, origin=self._entity.coordinates)
        return self._source.chosen(pages, self._request)

    def _is_named(self, candidate: Candidate) -> bool:
        entity, language = self._entity, self._request.language
        names = list(filter(None, (stems(name, language) for name in (entity.category, entity.label))))
        texts = (stems(text, language) for text in (candidate.title, *candidate.claims.categories))
        return any(name <= text for text in texts for name in names)


def linked_to(entity: Entity) -> str:
    """Its main image, the lead images of its articles, its category's files and those that depict it."""
    return f"custommatch:depicts_or_linked_from={entity.id}"


def depicting(entity: Entity) -> str:
    return f"haswbstatement:P180={entity.id}|P6243={entity.id}"


def in_categories(names: Sequence[str]) -> str:
    return f"incategory:{_quoted('|'.join(names[:MAX_CATEGORIES]))}"


def below(category: str) -> str:
    return f"deepcat:{_quoted(category)}"


def near(point: Point, radius: int) -> str:
    return f"nearcoord:{radius}m,{point[0]:.5f},{point[1]:.5f}"


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "").replace('"', '\\"') + '"'


def _names(part: PartName, candidate: Candidate) -> bool:
    return bool(part) and any(map(part.is_named_in, (candidate.title, *candidate.claims.categories)))


def _with(candidate: Candidate, *, route: Route, shows_subject: bool, shows_part: bool = False) -> Candidate:
    claims = replace(candidate.claims, route=route, shows_subject=shows_subject, shows_part=shows_part)
    return replace(candidate, claims=claims)
