"""The source `wikidata`, which searches Commons for a subject's entity: by depicts, category and place."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from enrich.core.errors import SourceError
from enrich.core.http.cache import Cache
from enrich.core.http.client import IncompleteError
from enrich.core.http.guard import RejectedError
from enrich.core.subjects import Category, PictureType, Subject
from enrich.sources.commons import (
    CALLS_PER_ILLUSTRATION,
    DOWNLOADS_PER_ILLUSTRATION,
    ENOUGH,
    FURTHER_CANDIDATES,
    MAX_TEXT,
    NAME_CANDIDATES,
    OnCommons,
)
from enrich.sources.entities import Entities, Entity, Point
from enrich.sources.model import Candidate, Context, Mention, Plan, Request, Route, RouteCheck, RouteSearch
from enrich.sources.parts import PartName, View
from enrich.sources.resolver import Lookups, Resolver
from enrich.sources.service import TRIAL_LATIN, TRIAL_NAME
from enrich.sources.words import search_text, stems

MAIN_SHARE, NAME_SHARE, SIDE_SHARE = 3, 2, 1
RADII = {Category.PLACE: 1000, Category.BUILDING: 150}  # metres
MAX_RADIUS = 10_000  # that Commons searches
DRAWN_FROM_ABOVE = (PictureType.MAP, PictureType.PLAN, PictureType.DIAGRAM)
USUAL_SEARCHES = 2  # for an illustration: by name and by entity
PART_SEARCHES = 4  # for a part that no route finds
FEW_NAMES = 5  # so short a run need not count its calls
MAX_CATEGORIES = 5  # searched at once
MAX_DESCENTS = 4  # subcategories whose own are listed
TRIAL_ENTITY = Entity("Q29265", category=TRIAL_NAME, coordinates=(51.2797, 1.0831))


class Wikidata(OnCommons):
    spec = "wikidata"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._lookups = Lookups(context)
        self._entities = Entities(self._lookups.wikidata, Cache(context.cache_dir))
        self._budget = _Budget()
        self._has_commons = "commons" in context.names

    def resolve(self, mentions: Sequence[Mention]) -> list[Subject | SourceError]:
        calls_before = self._lookups.calls
        outcomes = Resolver(self._lookups, self._entities).resolve(mentions)
        names = [mention.subject for mention in mentions if not (mention.subject.id or mention.further)]
        self._budget.count_look_ups(names, self._lookups.calls - calls_before)
        return outcomes

    def plan(self, request: Request, limit: int | None) -> Plan:
        """Choose the routes that suit the subject. One with no share is asked only if these find too few."""
        request, subject = replace(request, further=request.further and not limit), request.subject
        if not (subject and subject.id):
            return Plan([], 0, 0)
        # `commons` leaves the name of a whole to this source, which can keep the entity's own files out.
        by_name = self._has_commons and not limit and not subject.part
        by_default = DOWNLOADS_PER_ILLUSTRATION - NAME_CANDIDATES * (self._has_commons and not by_name)
        enough, limit = limit or ENOUGH, limit or (FURTHER_CANDIDATES if request.further else by_default)
        entity = self._entities.get([subject.id], request.language).get(subject.id)
        routes = _Routes(self, self._entities, request, subject, entity or Entity(subject.id), limit)
        if not entity:
            searches = [RouteSearch([routes.by_name(limit)])] if by_name else []
        elif request.further:
            searches = [RouteSearch([routes.in_one_search()])]
        elif routes.part:
            # What is asked about the book's own site serves all its illustrations, and so is cheap.
            to_whole = RouteSearch(routes.to_whole(routes.places(SIDE_SHARE)), SIDE_SHARE * routes.is_site)
            searches = [RouteSearch(routes.to_part(), MAIN_SHARE), to_whole]
        else:
            searches = self._to_whole(routes, by_name)
        return Plan(searches, limit, enough)

    def _to_whole(self, routes: "_Routes", by_name: bool) -> list[RouteSearch]:
        """Plan the searches for a whole subject. A route that costs a further call waits for one to spare."""
        entity, category = routes.entity, routes.subject.category
        named = [routes.by_name(NAME_CANDIDATES)] if by_name else []
        is_seen = category in RADII and routes.request.picture not in DRAWN_FROM_ABOVE
        if is_seen and category is Category.BUILDING and entity.category:
            may_list = routes.is_site or self._budget.grant(entity.id)
            second = RouteSearch([*routes.to_view(may_list), *named], MAIN_SHARE)
        else:
            second = RouteSearch(named, NAME_SHARE if named else 0)
        own = RouteSearch(routes.to_whole(routes.limit - NAME_CANDIDATES * by_name), MAIN_SHARE)
        if not (is_seen and entity.coordinates):
            return [own, second]
        nearby = routes.nearby(entity.coordinates, min(RADII[category] + entity.spread, MAX_RADIUS))
        has_share = category is Category.PLACE and self._budget.grant(entity.id)
        return [own, second, RouteSearch([nearby], SIDE_SHARE if has_share else 0)]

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
            RouteCheck("Latin name", partial(lookups.by_latin_names, [TRIAL_LATIN], "en")),
            *([wikipedia] if lookups.has_wikipedia else []),
            RouteCheck("full text", partial(lookups.by_full_text, TRIAL_NAME, "en")),
            RouteCheck("label", partial(lookups.by_label, TRIAL_NAME, "en")),
            RouteCheck("entity", self._trial_entity),
            RouteCheck("subcategories", partial(self.files.subcategories, entity.category)),
            *(RouteCheck(name, partial(self._first_page, text)) for name, text in searches.items()),
        ]

    def _trial_entity(self) -> list[Entity]:
        """Fetch a known entity. It counts only if the statements that the routes need can be read."""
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
        """Allow an entity a further route if a call is to spare. A second time is free, being cached."""
        if self._names <= FEW_NAMES or self._spare - len(self._granted) >= 1:
            self._granted.add(entity_id)
        return entity_id in self._granted


class _Routes:
    """The ways to the files of one entity. None makes a call before its candidates are wanted."""

    def __init__(
        self,
        source: OnCommons,
        entities: Entities,
        request: Request,
        subject: Subject,
        entity: Entity,
        limit: int,
    ) -> None:
        self._source, self._entities = source, entities
        self.request, self.subject, self.entity, self.limit = request, subject, entity, limit
        self._names = (subject.name, entity.category, entity.label)
        self.part = PartName(subject.part or "", self._names, request.language)
        self.is_site = subject.name == request.site

    def places(self, share: int) -> int:
        """Return how many candidates a route with this share usually gives, beside the main one."""
        return max(1, self.limit * share // (MAIN_SHARE + SIDE_SHARE))

    def in_one_search(self) -> Iterator[Candidate]:
        return self._claiming(self._search(linked_to(self.entity)), Route.ENTITY)

    def by_name(self, likely: int) -> Iterator[Candidate]:
        """Search for the name as printed, without the files that the entity's own search finds."""
        elsewhere = f"-{in_categories([self.entity.category])}" if self.entity.category else ""
        for query in self.request.queries[:1]:
            yield from self._source.by_name(query, self.request, self.limit, likely, elsewhere)

    def to_whole(self, likely: int) -> list[Iterator[Candidate]]:
        linked = self._claiming(self._linked(likely), Route.ENTITY)
        return [linked, self._below("", Route.ENTITY)] if self.entity.category else [linked]

    def to_view(self, may_list: bool) -> list[Iterator[Candidate]]:
        """Return the ways to the outside of a building, those to the caption's viewpoint first."""
        view = View(self.request.caption, self._names, self.request.language)
        words = search_text(view.viewpoint, MAX_TEXT)
        worded = [self._below(words, Route.VIEW)] if words else []
        if not may_list:
            return worded
        faced = [self._filed(view.is_faced_in, view.is_shown_in)] if words and self.is_site else []
        return [*faced, *worded, self._filed(view.is_shown_in, view.is_shown_in)]

    def to_part(self) -> list[Iterator[Candidate]]:
        entity, words = self.entity, search_text(self.part.english, MAX_TEXT)
        depicted = self._claiming(self._search(f"{words} {depicting(entity)}"), Route.PART)
        if not entity.category:
            return [self._own_entity(), depicted]
        filed, worded = self._own_categories(), self._below(words, Route.PART)
        return [self._own_entity(), *([filed, worded, depicted] if self.is_site else [worded, filed])]

    def nearby(self, point: Point, radius: int) -> Iterator[Candidate]:
        for candidate in self._search(near(point, radius), self.places(SIDE_SHARE)):
            yield _with(candidate, route=Route.NEARBY, shows_subject=self._is_named(candidate))

    def _linked(self, likely: int) -> Iterator[Candidate]:
        """Search for all that is tied to the entity, or in two searches if the server lacks that keyword."""
        entity = self.entity
        with suppress(RejectedError):
            candidates = self._search(linked_to(entity), likely)
            if first := next(candidates, None):
                yield first
                yield from candidates
            if first or not entity.has_pictures:
                return
        yield from self._search(depicting(entity), likely)
        if entity.category:
            yield from self._search(in_categories([entity.category]), likely)

    def _own_entity(self) -> Iterator[Candidate]:
        """Search for a famous part that is an entity itself, such as the upper church at Assisi."""
        entities = self._entities.get(self.entity.parts, self.request.language).values()
        if entity := next((e for e in entities if any(map(self.part.is_named_in, e.names))), None):
            for candidate in self._search(linked_to(entity)):
                yield _with(candidate, route=Route.PART, shows_subject=True, shows_part=True)

    def _own_categories(self) -> Iterator[Candidate]:
        """Search the part's subcategories, or else those of its sort, such as "Transepts of …"."""
        part = self.part
        names = self._subcategories(part.is_named_in, part.may_lie_under if self.is_site else part.is_among)
        if distances := {name: part.distance_to(name) for name in names if part.is_named_in(name)}:
            closest = [name for name in distances if distances[name] == min(distances.values())]
            for candidate in self._search(in_categories(closest)):
                yield _with(candidate, route=Route.PART, shows_subject=True, shows_part=True)
        elif not part.has_proper_name and (broader := list(filter(part.is_among, names))):
            yield from self._claiming(self._search(in_categories(broader)), Route.PART)

    def _filed(
        self, is_wanted: Callable[[str], bool], may_hold: Callable[[str], bool]
    ) -> Iterator[Candidate]:
        """Search the subcategories that are wanted. Only those of the book's own site are opened further."""
        names = self._subcategories(is_wanted, lambda name: self.is_site and may_hold(name))
        if wanted := list(filter(is_wanted, names)):
            yield from self._claiming(self._search(in_categories(wanted), self.limit // 2), Route.VIEW)

    def _subcategories(self, is_wanted: Callable[[str], bool], may_hold: Callable[[str], bool]) -> list[str]:
        """List the entity's subcategories, and open those that may hold a wanted one until one turns up."""
        names, opened = self._source.files.subcategories(self.entity.category), {self.entity.category}
        while len(opened) <= MAX_DESCENTS and not any(map(is_wanted, names)):
            closed = [name for name in names if name not in opened and may_hold(name)]
            if not closed:
                break
            opened.add(parent := min(closed, key=self.part.distance_to))
            names = list(dict.fromkeys(names + self._source.files.subcategories(parent)))
        return names

    def _below(self, words: str, route: Route) -> Iterator[Candidate]:
        """Search all subcategories. They stray far, so a file counts only if it names the entity too."""
        for candidate in self._deep_search(words):
            is_named = self._is_named(candidate)
            shows_part = is_named and self._names_part(candidate)
            yield _with(candidate, route=route, shows_subject=is_named, shows_part=shows_part)

    def _deep_search(self, words: str) -> Iterator[Candidate]:
        """Search below the category, or by its name if it is too large for that, as every town's is."""
        category = self.entity.category
        if not self.entity.is_town:
            with suppress(IncompleteError):
                yield from self._search(f"{words} {below(category)}".strip())
                return
        if words:
            yield from self._search(search_text(f"{words} {category}", MAX_TEXT))

    def _claiming(self, candidates: Iterable[Candidate], route: Route) -> Iterator[Candidate]:
        for candidate in candidates:
            yield _with(candidate, route=route, shows_subject=True, shows_part=self._names_part(candidate))

    def _search(self, text: str, likely: int = 0) -> Iterator[Candidate]:
        pages = self._source.files.search(text, self.limit, likely=likely, origin=self.entity.coordinates)
        return self._source.chosen(pages, self.request)

    def _is_named(self, candidate: Candidate) -> bool:
        entity, language = self.entity, self.request.language
        names = list(filter(None, (stems(name, language) for name in (entity.category, entity.label))))
        texts = (stems(text, language) for text in (candidate.title, *candidate.claims.categories))
        return any(name <= text for text in texts for name in names)

    def _names_part(self, candidate: Candidate) -> bool:
        return bool(self.part) and any(
            map(self.part.is_named_in, (candidate.title, *candidate.claims.categories))
        )


def linked_to(entity: Entity) -> str:
    """Ask for an entity's main image, its articles' lead images, its category and what depicts it."""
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


def _with(candidate: Candidate, *, route: Route, shows_subject: bool, shows_part: bool = False) -> Candidate:
    claims = replace(candidate.claims, route=route, shows_subject=shows_subject, shows_part=shows_part)
    return replace(candidate, claims=claims)
