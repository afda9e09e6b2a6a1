"""Openverse: openly licensed images from Flickr, museums and others."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from enrich.core.errors import SourceDownError
from enrich.core.http.client import Api, Document, Parameters
from enrich.core.http.guard import host_of
from enrich.core.http.replies import at, list_at, number_at, text_at, url_at
from enrich.core.http.throttle import Limits
from enrich.core.http.transport import Reply, TemporaryError
from enrich.sources.licences import CC0, PUBLIC_DOMAIN, licence_kind, name_from_url
from enrich.sources.model import Candidate, Context, Query
from enrich.sources.service import (
    WordSource,
    address_setting,
    download_image,
    key_from_environment,
    page_budget,
)
from enrich.sources.words import search_text

TOKEN_VARIABLE = "ENRICH_OPENVERSE_TOKEN"
MAX_TEXT = 200  # Openverse cuts a longer one in mid-word
MAX_RESULTS = 240  # asking for more is answered with 401
ANONYMOUS_PAGE_SIZE, ANONYMOUS_PER_MINUTE = 20, 20
TOKEN_PAGE_SIZE, TOKEN_PER_MINUTE = 48, 100  # 50 are allowed, but only 48 divides MAX_RESULTS
THUMBNAIL_LIMITS = Limits(quotas=((150, 60.0),))
THUMBNAILS_PER_DAY = 1000
MAX_ORIGINAL_PIXELS = 4_000_000  # beyond this the thumbnail is worth its quota
LICENCE_CODES = {CC0: "cc0", PUBLIC_DOMAIN: "pdm"} | {
    f"cc-{code}": code for code in ("by", "by-sa", "by-nd", "by-nc", "by-nc-sa", "by-nc-nd")
}


class Openverse(WordSource):
    spec = "openverse"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        token = key_from_environment(TOKEN_VARIABLE)
        self._page_size = TOKEN_PAGE_SIZE if token else ANONYMOUS_PAGE_SIZE
        per_minute = TOKEN_PER_MINUTE if token else ANONYMOUS_PER_MINUTE
        self._api = Api(
            url=address_setting(context, "openverse_url"),
            throttle=self._client.throttle(self.spec, Limits(1, ((per_minute, 60.0),), strikes=3)),
            verify=verify,
            advice=f"Put a current token in {TOKEN_VARIABLE}" + (", or unset it." if token else "."),
            key=token,
        )
        self._thumbnails = self._client.throttle("openverse thumbnails", THUMBNAIL_LIMITS)
        self._daily_thumbnails = self._client.daily_quota("openverse thumbnails", THUMBNAILS_PER_DAY)
        self._originals: dict[str | None, str | None] = {}  # by thumbnail
        self._has_commons = "commons" in context.names

    def _offers(self, query: Query, limit: int) -> Iterator[Candidate]:
        if not (words := search_text(query.text, MAX_TEXT)):
            return
        last_page = min(page_budget(limit, self._page_size), MAX_RESULTS // self._page_size)
        for page in range(1, last_page + 1):
            document = self._client.ask(self._api, self._parameters(words, page))
            elsewhere = (result for result in document["results"] if not _is_from_commons(result))
            self._originals.update(
                {url_at(result, "thumbnail"): url_at(result, "url") for result in elsewhere}
            )
            yield from read_results(document, skip_commons=self._has_commons)
            if not document["results"] or page >= number_at(document, "page_count"):
                return

    def download(self, candidate: Candidate) -> bytes:
        """Once the day's thumbnails are used up, the larger image from its own host has to do."""
        if not candidate.url.startswith(self._api.url):
            return super().download(candidate)
        try:
            self._thumbnails.raise_if_down()
            self._daily_thumbnails.spend()
            return download_image(self._client, candidate.url, self._thumbnails)
        except SourceDownError:
            if not (original := self._originals.get(candidate.url)):
                raise
        return super().download(replace(candidate, url=original))

    def _parameters(self, words: str, page: int) -> Parameters:
        parameters: Parameters = {"q": words, "page": page, "page_size": self._page_size, "mature": "false"}
        # Filtering there too spends the small quota on images that can be kept.
        codes = sorted({LICENCE_CODES.get(licence_kind(name), "") for name in self._licences} - {""})
        return {**parameters, "license": ",".join(codes)} if codes else parameters


def verify(document: Document, _: Reply) -> None:
    if not isinstance(document.get("results"), list):
        raise TemporaryError(text_at(document, "detail") or "the reply is not that of Openverse")


def read_results(document: Document, *, skip_commons: bool = False) -> list[Candidate]:
    """`skip_commons` leaves out what the source `commons` offers under another address."""
    return [
        Candidate(
            url=url,
            source=Openverse.spec,
            title=text_at(result, "title"),
            page_url=url_at(result, "foreign_landing_url"),
            author=text_at(result, "creator") or None,
            licence=_licence(result),
            licence_url=url_at(result, "license_url"),
        )
        for result in list_at(document, "results")
        if (url := _image_url(result)) and not at(result, "mature")
        if not (skip_commons and _is_from_commons(result))
    ]


def _image_url(result: Any) -> str | None:
    original, thumbnail = url_at(result, "url"), url_at(result, "thumbnail")
    is_large = number_at(result, "width") * number_at(result, "height") > MAX_ORIGINAL_PIXELS
    # Wikimedia asks robots not to fetch its originals.
    return (thumbnail or original) if is_large or _is_from_commons(result) else (original or thumbnail)


def _is_from_commons(result: Any) -> bool:
    return host_of(url_at(result, "url") or "") == "upload.wikimedia.org"


def _licence(result: Any) -> str | None:
    code, version = text_at(result, "license").upper(), text_at(result, "license_version")
    if not code:
        return name_from_url(url_at(result, "license_url"))
    return {"PDM": "Public domain", "CC0": "CC0 1.0"}.get(code, f"CC {code} {version}".strip())
