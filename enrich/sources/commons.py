"""Wikimedia Commons, searched by words."""

from collections.abc import Iterable, Iterator
from http import HTTPStatus
from typing import Any

from enrich.errors import SourceError
from enrich.sources.context import Context
from enrich.sources.guard import RefusedError
from enrich.sources.http import WIKIMEDIA_MEDIA, Document, Parameters
from enrich.sources.licences import name_from_url
from enrich.sources.mediawiki import MediaWiki, pages_of
from enrich.sources.model import Candidate, Query
from enrich.sources.replies import at, html_at, number_at, text_at, url_at
from enrich.sources.service import TRIAL_WORD, WebSource, download_image, page_budget
from enrich.sources.words import search_text

PAGE_SIZE = 50  # Commons makes no more thumbnails per request
THUMBNAIL_WIDTH = 500  # one of the few widths that are served
MAX_TEXT = 300  # a longer search is an error
FILE_NAMESPACE = 6
BITMAP_TYPES = ("image/jpeg", "image/png", "image/tiff", "image/webp", "image/gif")
FILE_DETAILS: Parameters = {
    "action": "query",
    "prop": "imageinfo",
    "iiprop": "url|size|mime|sha1|extmetadata",
    "iiurlwidth": THUMBNAIL_WIDTH,
    "iiextmetadatafilter": "Artist|Attribution|Credit|LicenseShortName|LicenseUrl|UsageTerms",
}


class Commons(WebSource):
    spec = "commons"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._commons = MediaWiki(context, "commons")
        self._media = context.client.throttle("commons images", WIKIMEDIA_MEDIA, shared_as="wikimedia.org")

    def download(self, candidate: Candidate) -> bytes:
        try:
            return download_image(self._client, candidate.url, self._media)
        except RefusedError as error:
            if error.status != HTTPStatus.FORBIDDEN:
                raise
            # Wikimedia forbids clients, not files, so the image may well come another day.
            self._media.failed(str(error), strikes=1)
            raise SourceError(str(error)) from error

    def file(self, name: str) -> Candidate | None:
        """The file of this name, which comes without `File:`."""
        return next(self._files({"titles": f"File:{name}", "redirects": 1}, limit=1), None)

    def _offers(self, query: Query, limit: int) -> Iterator[Candidate]:
        if words := search_text(query.text, MAX_TEXT):
            yield from self._files(file_search(words), limit)

    def _trial(self) -> list[Candidate]:
        document = self._commons.ask({**FILE_DETAILS, **file_search(TRIAL_WORD)}, fresh=True)
        return list(read_files([document], self.spec))

    def _files(self, selection: Parameters, limit: int) -> Iterator[Candidate]:
        documents = self._commons.continued({**FILE_DETAILS, **selection}, page_budget(limit, PAGE_SIZE))
        return read_files(documents, self.spec)


def file_search(text: str) -> Parameters:
    return {
        "generator": "search",
        "gsrsearch": f"{text} filetype:bitmap",
        "gsrnamespace": FILE_NAMESPACE,
        "gsrlimit": PAGE_SIZE,
    }


def read_files(documents: Iterable[Document], source: str) -> Iterator[Candidate]:
    """The images in a reply and its continuations, best first."""
    titles = set()
    for batch in _batches(documents):
        tiffs = [page for page in batch if at(page, "imageinfo", 0, "mime") == "image/tiff"]
        titles |= {_title(page) for page in batch if page not in tiffs}
        for page in sorted(batch, key=lambda page: number_at(page, "index")):
            is_twin = page in tiffs and _title(page) in titles  # archives upload a TIFF beside each JPEG
            if not is_twin and (candidate := _candidate(page, source)):
                yield candidate


def _batches(documents: Iterable[Document]) -> Iterator[list[Document]]:
    """Until a batch is complete, the same pages come again with other parts."""
    batch: dict[str, Document] = {}
    for document in documents:
        for page in pages_of(document):
            batch.setdefault(str(page.get("pageid") or page.get("title")), {}).update(page)
        if "batchcomplete" in document:
            yield list(batch.values())
            batch = {}
    yield list(batch.values())


def _candidate(page: Document, source: str) -> Candidate | None:
    info = at(page, "imageinfo", 0)
    url = url_at(info, "thumburl") or url_at(info, "url")
    if not url or at(info, "mime") not in (None, *BITMAP_TYPES):
        return None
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
    )


def _title(page: Document) -> str:
    return text_at(page, "title").removeprefix("File:").rsplit(".", 1)[0]


def _first_of(info: Any, *names: str) -> str | None:
    return next(filter(None, (html_at(info, "extmetadata", name, "value") for name in names)), None)
