"""The source `commons`, which searches Wikimedia Commons by name, and what it shares with `wikidata`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from enrich.core.subjects import Category, PictureType, Subject
from enrich.sources.commons_files import CommonsFiles
from enrich.sources.model import Candidate, Context, Plan, Query, Request, RouteSearch
from enrich.sources.service import WebSource
from enrich.sources.words import printed_text

# Wikimedia's limits set the pace of a run, so both sources together keep to these by default.
DOWNLOADS_PER_ILLUSTRATION = 24
CALLS_PER_ILLUSTRATION = 3.5
NAME_CANDIDATES = 8  # of those downloads, where there is an entity too
FURTHER_CANDIDATES = 8  # for each further subject of a plate, which gets one search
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

    def by_name(
        self, query: Query, request: Request, limit: int, likely: int = 0, keywords: str = ""
    ) -> Iterator[Candidate]:
        """Search for a name as printed. Told its language, Commons finds the files tied to its entity too."""
        if name := printed_text(query.text, MAX_TEXT):
            origin = request.subject.coordinates if request.subject else None
            text = f"{name} {keywords}".strip()
            pages = self.files.search(text, limit, likely=likely, language=query.language, origin=origin)
            yield from self.chosen(pages, request)

    def chosen(self, pages: Iterable[list[Candidate]], request: Request) -> Iterator[Candidate]:
        """Yield the files that are worth a download, the best of each page first."""
        keeps_old = _may_be_old(request.subject, request.picture)
        for page in islice(pages, 1 if request.further else None):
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
        """Search by name. Unless a number is asked for, leave `wikidata` its share of calls and downloads."""
        request = replace(request, further=request.further and not limit)
        queries, enough, subject = request.queries, limit or ENOUGH, request.subject
        if not limit and self._has_wikidata and subject and subject.id:
            # The name of a whole would find the entity's own files again. `wikidata` can leave those out.
            queries, limit = queries[: 1 if subject.part and not request.further else 0], NAME_CANDIDATES
        elif not limit and request.further:
            queries, limit = queries[:1], FURTHER_CANDIDATES
        elif not limit:
            queries, limit = queries[: 2 if self._has_wikidata else 3], DOWNLOADS_PER_ILLUSTRATION
        attempts = [self.by_name(query, request, limit) for query in queries]
        return Plan([RouteSearch(attempts)], limit, enough)


def _may_be_old(subject: Subject | None, picture: PictureType) -> bool:
    if subject and subject.category != Category.UNKNOWN:
        return subject.category in DATED_CATEGORIES
    return picture in DATED_PICTURES
