"""The source `commons`, which searches Wikimedia Commons by name, and what it shares with `wikidata`."""

from collections.abc import Iterable, Iterator

from enrich.core.subjects import Category, PictureType, Subject
from enrich.sources.commons_files import CommonsFiles
from enrich.sources.model import Candidate, Context, Plan, Query, Request, RouteSearch
from enrich.sources.service import WebSource
from enrich.sources.words import printed_text

# Wikimedia's limits set the pace of a run, so both sources together keep to these by default.
DOWNLOADS_PER_ILLUSTRATION = 24
CALLS_PER_ILLUSTRATION = 3.5
ENTITY_CANDIDATES = 16  # of those downloads, where there is an entity
ENOUGH = 3  # candidates; with so many, another way of asking is not worth its call

MAX_TEXT = 300  # a longer search is an error
FIRST_MODERN_YEAR = 1960
ASSESSED_LEAD = 10  # places that a featured, quality or valued image moves up
# A file's date may be that of the painting or the object in it, rather than of the photograph.
DATED_CATEGORIES = (Category.WORK, Category.PERSON, Category.THING)
DATED_PICTURES = (PictureType.ARTWORK, PictureType.PORTRAIT, PictureType.OBJECT, PictureType.CARTOON)


class OnCommons(WebSource):
    """A source whose candidates are files on Commons."""

    links_elsewhere = False

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.files = CommonsFiles(context, self.spec)

    def download(self, candidate: Candidate) -> bytes:
        return self.files.download(candidate)

    def seconds_per_illustration(self) -> float | None:
        seconds = self.files.api.pace.seconds_per_request()
        return seconds and seconds * CALLS_PER_ILLUSTRATION

    def chosen(self, pages: Iterable[list[Candidate]], request: Request) -> Iterator[Candidate]:
        """The files worth a download, the best of each page first."""
        keeps_old = _may_be_old(request.subject, request.picture)
        for page in pages:
            places = {c: place - ASSESSED_LEAD * c.claims.assessed for place, c in enumerate(page)}
            modern = (
                c for c in page if keeps_old or (c.claims.year or FIRST_MODERN_YEAR) >= FIRST_MODERN_YEAR
            )
            yield from self._allowed(sorted(modern, key=places.__getitem__))


class Commons(OnCommons):
    spec = "commons"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._has_wikidata = "wikidata" in context.names

    def plan(self, request: Request, limit: int | None) -> Plan:
        """Unless a number is asked for, it leaves `wikidata` its part of the calls and the downloads."""
        queries, enough = request.queries, limit or ENOUGH
        if not limit and self._has_wikidata and any(subject.id for subject in request.subjects):
            queries, limit = queries[:1], DOWNLOADS_PER_ILLUSTRATION - ENTITY_CANDIDATES
        elif not limit:
            queries, limit = queries[: 2 if self._has_wikidata else 3], DOWNLOADS_PER_ILLUSTRATION
        return Plan([RouteSearch([self._by_name(query, request, limit) for query in queries])], limit, enough)

    def _by_name(self, query: Query, request: Request, limit: int) -> Iterator[Candidate]:
        """Given a name as printed and its language, Commons also finds the files tied to its entity."""
        if name := printed_text(query.text, MAX_TEXT):
            origin = request.subject.coordinates if request.subject else None
            pages = self.files.search(name, limit, language=query.language, origin=origin)
            yield from self.chosen(pages, request)


def _may_be_old(subject: Subject | None, picture: PictureType) -> bool:
    if subject and subject.category != Category.UNKNOWN:
        return subject.category in DATED_CATEGORIES
    return picture in DATED_PICTURES
