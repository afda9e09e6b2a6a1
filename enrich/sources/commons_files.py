"""The files of Wikimedia Commons: asking for them, reading the replies, and fetching their thumbnails."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from http import HTTPStatus
from typing import Any

from enrich.core.errors import SourceError
from enrich.core.http.client import WIKIMEDIA_MEDIA, Document, Parameters
from enrich.core.http.guard import RefusedError, RejectedError
from enrich.core.http.replies import at, html_at, number_at, one_line, text_at, url_at
from enrich.sources.entities import Point, metres_between, point_of
from enrich.sources.licences import name_from_url
from enrich.sources.mediawiki import MediaWiki, in_batches, pages_of, title_batches
from enrich.sources.model import Candidate, Claims, Context
from enrich.sources.service import download_image, page_budget

PAGE_SIZE = 50  # Commons makes no more thumbnails per request
SPARE = 1.5  # files asked for, for each that is wanted: some are too old, or twins. Their metadata is costly
THUMBNAIL_WIDTH = 500
NARROWER_WIDTHS = (330, 250, 120)  # for small files; like 500, they are among the few that are served
FILE_NAMESPACE = 6
MAX_SUBCATEGORIES = 500  # the most that Commons lists at once
MAX_CATEGORIES = 20  # kept of one file
CANNOT_SCALE = "urlparamnormal"  # one such file fails a whole call
BITMAP_TYPES = ("image/jpeg", "image/png", "image/tiff", "image/webp", "image/gif")
CREDITS = "Artist|Attribution|Credit|LicenseShortName|LicenseUrl|UsageTerms"
FACTS = "Assessments|Categories|DateTimeOriginal|GPSLatitude|GPSLongitude|ImageDescription"
FILE_TYPES: Parameters = {"action": "query", "prop": "imageinfo", "iiprop": "size|mime"}
FILE_DETAILS: Parameters = {
    **FILE_TYPES,
    "iiprop": "url|size|mime|sha1|extmetadata",
    "iiurlwidth": THUMBNAIL_WIDTH,
    "iiextmetadatafilter": f"{CREDITS}|{FACTS}",
}
YEAR = re.compile(r"\b(1\d{3}|20\d\d)s?\b")
CENTURY = re.compile(r"(early |first half of (?:the )?)?\b([12]?\d)(?:th|st|nd|rd)[ -]century", re.IGNORECASE)


class CommonsFiles:
    def __init__(self, context: Context, source: str) -> None:
        self.api = MediaWiki(context, "commons")
        self._client, self._source = context.client, source
        self._media = context.client.throttle("commons images", WIKIMEDIA_MEDIA, shared_as="wikimedia.org")

    def search(
        self, text: str, limit: int, *, likely: int = 0, language: str = "", origin: Point | None = None
    ) -> Iterator[list[Candidate]]:
        """Yield the files that a search finds, a page at a time. Their distances are measured from `origin`.

        Up to `limit` may be wanted. If only `likely` of them usually are, the first page is shorter.
        """
        first, later = (min(PAGE_SIZE, math.ceil(SPARE * count)) for count in (likely or limit, limit))
        selection: Parameters = {
            "generator": "search",
            "gsrsearch": f"{text} filetype:bitmap",
            "gsrnamespace": FILE_NAMESPACE,
            "gsrlimit": first,
            **({"uselang": language} if language else {}),
        }
        # A short first page that did not suffice has met many unusable files, and calls cost more than those.
        return self._read(
            self._pages(selection, page_budget(limit, PAGE_SIZE), min(PAGE_SIZE, 2 * later)), origin
        )

    def named(self, names: Sequence[str]) -> list[Candidate]:
        """Fetch the files of these names, which come without `File:`."""
        pages = self._details([f"File:{name}" for name in names], THUMBNAIL_WIDTH)
        return [candidate for found in self._read([pages], None) for candidate in found]

    def subcategories(self, category: str) -> list[str]:
        members = {"gcmtitle": f"Category:{category}", "gcmtype": "subcat"}
        document = self.api.ask(
            {"action": "query", "generator": "categorymembers", **members, "gcmlimit": MAX_SUBCATEGORIES}
        )
        titles = (text_at(page, "title") for page in pages_of(document))
        return sorted(title.removeprefix("Category:") for title in titles if title.startswith("Category:"))

    def download(self, candidate: Candidate) -> bytes:
        try:
            return download_image(self._client, candidate.url, self._media)
        except RefusedError as error:
            if error.status != HTTPStatus.FORBIDDEN:
                raise
            # Wikimedia forbids clients, not files, so the image may well come another day.
            self._media.failed(str(error), strikes=1)
            raise SourceError(str(error)) from error

    def _pages(self, selection: Parameters, max_requests: int, later_size: int) -> Iterator[list[Document]]:
        later = {"gsrlimit": later_size}
        try:
            yield from _batches(self.api.continued({**FILE_DETAILS, **selection}, max_requests, later))
        except RejectedError as error:
            if error.code != CANNOT_SCALE:
                raise
            for batch in _batches(self.api.continued({**FILE_TYPES, **selection}, max_requests, later)):
                yield self._details(_full_titles(filter(_is_bitmap, batch)), THUMBNAIL_WIDTH)

    def _details(self, titles: Sequence[str], width: int) -> list[Document]:
        """Fetch the pages of these titles, in their order. Halving finds a file that cannot be scaled."""
        if len(batches := title_batches(titles)) != 1:
            return [page for batch in batches for page in self._details(batch, width)]
        try:
            asked = {**FILE_DETAILS, "iiurlwidth": width, "titles": "|".join(titles), "redirects": 1}
            pages = pages_of(self.api.ask(asked))
        except RejectedError as error:
            if error.code != CANNOT_SCALE:
                raise
            halves = in_batches(titles, -(-len(titles) // 2)) if len(titles) > 1 else []
            return [page for half in halves for page in self._details(half, width)]
        places = {title: place for place, title in enumerate(titles)}
        return sorted(pages, key=lambda page: places.get(text_at(page, "title"), len(titles)))

    def _read(self, batches: Iterable[list[Document]], origin: Point | None) -> Iterator[list[Candidate]]:
        """Turn pages into candidates. Small files come last, since each narrower width takes another call."""
        titles: set[str] = set()
        small: list[Document] = []
        for batch in batches:
            titles |= {_title(page) for page in batch if not _is_tiff(page)}
            # Archives upload a TIFF beside each JPEG.
            pages = [p for p in batch if _is_bitmap(p) and not (_is_tiff(p) and _title(p) in titles)]
            small += [page for page in pages if not _thumbnail(page) and _width(page) > NARROWER_WIDTHS[-1]]
            yield read_files(pages, self._source, origin)
        for width in NARROWER_WIDTHS:
            if fitting := [page for page in small if _width(page) > width]:
                yield read_files(self._details(_full_titles(fitting), width), self._source, origin)
            small = [page for page in small if _width(page) <= width]


def read_files(pages: Iterable[Document], source: str, origin: Point | None = None) -> list[Candidate]:
    return [_candidate(page, url, source, origin) for page in pages if (url := _thumbnail(page))]


def _batches(documents: Iterable[Document]) -> Iterator[list[Document]]:
    """Yield each batch's pages by rank. Until it is complete, its pages come again with other parts."""
    batch: dict[str, Document] = {}

    def ranked() -> list[Document]:
        return sorted(batch.values(), key=lambda page: number_at(page, "index"))

    for document in documents:
        for page in pages_of(document):
            batch.setdefault(str(page.get("pageid") or page.get("title")), {}).update(page)
        if "batchcomplete" in document:
            yield ranked()
            batch.clear()
    yield ranked()


def _thumbnail(page: Document) -> str | None:
    """Return a file's thumbnail, or None if Commons names the original, which robots may not fetch."""
    thumbnail, original = (url_at(page, "imageinfo", 0, name) or "" for name in ("thumburl", "url"))
    return thumbnail if thumbnail.partition("?")[0] not in ("", original.partition("?")[0]) else None


def _candidate(page: Document, url: str, source: str, origin: Point | None) -> Candidate:
    info = at(page, "imageinfo", 0)
    licence_url = url_at(info, "extmetadata", "LicenseUrl", "value")
    return Candidate(
        url=url,
        source=source,
        title=_title(page),
        page_url=url_at(info, "descriptionurl"),
        author=_first_of(info, "Attribution", "Artist", "Credit"),  # the first is the credit asked for
        licence=_first_of(info, "LicenseShortName", "UsageTerms") or name_from_url(licence_url),
        licence_url=licence_url,
        revision=text_at(info, "sha1"),
        claims=_claims(info, origin),
    )


def _claims(info: Any, origin: Point | None) -> Claims:
    categories, latitude, longitude = (
        at(info, "extmetadata", name, "value") for name in ("Categories", "GPSLatitude", "GPSLongitude")
    )
    camera = point_of(latitude, longitude)
    names = categories.split("|") if isinstance(categories, str) else []
    return Claims(
        categories=tuple(filter(None, map(one_line, names[:MAX_CATEGORIES]))),
        description=_first_of(info, "ImageDescription") or "",
        distance=round(metres_between(origin, camera)) if origin and camera else None,
        camera=camera,
        year=_year(_first_of(info, "DateTimeOriginal") or ""),
        assessed=bool(_first_of(info, "Assessments")),
    )


def _year(date: str) -> int | None:
    """Read a date that people typed. A century counts as its last year, or an early one as its middle."""
    if century := CENTURY.search(date):
        return 100 * int(century[2]) - (50 if century[1] else 0)
    return int(year[1]) if (year := YEAR.search(date)) else None


def _is_bitmap(page: Document) -> bool:
    return at(page, "imageinfo", 0, "mime") in (None, *BITMAP_TYPES)


def _is_tiff(page: Document) -> bool:
    return at(page, "imageinfo", 0, "mime") == "image/tiff"


def _width(page: Document) -> int:
    return number_at(page, "imageinfo", 0, "width")


def _full_titles(pages: Iterable[Document]) -> list[str]:
    return [text_at(page, "title") for page in pages]


def _title(page: Document) -> str:
    return text_at(page, "title").removeprefix("File:").rsplit(".", 1)[0]


def _first_of(info: Any, *names: str) -> str | None:
    return next(filter(None, (html_at(info, "extmetadata", name, "value") for name in names)), None)
