"""The operator's own SearXNG instance: the open web, with no word on licences."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from urllib.parse import urlsplit

from enrich.core.errors import UsageError
from enrich.core.http.client import Api, Document, Parameters
from enrich.core.http.guard import is_web_url
from enrich.core.http.replies import list_at, text_at, url_at
from enrich.core.http.throttle import Limits
from enrich.core.http.transport import Reply, TemporaryError
from enrich.sources.model import Candidate, Context, Query
from enrich.sources.service import WordSource, page_budget
from enrich.sources.words import search_text

MAX_TEXT = 200
USUAL_PAGE_SIZE = 30  # it cannot be chosen
STRICT_SAFE_SEARCH = 2
LIMITS = Limits(at_once=1, quotas=((2, 1.0),), strikes=3)  # each request asks many engines, which may ban
ICON_ENGINES = ("lucide", "devicons")


class Searxng(WordSource):
    def __init__(self, context: Context, url: str) -> None:
        super().__init__(context)
        if not is_web_url(url):
            raise UsageError(
                f"searxng:{url} needs the instance's whole address, as in searxng:http://host:8080."
            )
        parts = urlsplit(url)
        if parts.username or parts.password:
            raise UsageError(
                "the address of searxng must hold no password, since the library would store it."
            )
        instance = f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/').removesuffix('/search')}"
        self.spec = f"searxng:{instance}"
        self._api = Api(
            url=f"{instance}/search",
            throttle=self._client.throttle(self.spec, LIMITS),
            verify=verify_first_page,
            advice="Add json to search.formats in the instance's settings.yml.",
        )

    def _offers(self, query: Query, limit: int) -> Iterator[Candidate]:
        if not (words := search_text(query.text, MAX_TEXT)):
            return
        seen: set[Candidate] = set()
        # The instance's limiter takes a request without these headers for a robot's.
        headers = {
            "Accept-Language": f"{query.language}, *;q=0.5",
            "Accept": "application/json, text/html;q=0.5",
        }
        first_api = replace(self._api, headers=headers)
        for page in range(1, page_budget(limit, USUAL_PAGE_SIZE) + 1):
            # Past the last result, an engine that failed all along is no reason to lose the earlier pages.
            api = first_api if page == 1 else replace(first_api, verify=verify)
            candidates = read_results(self._client.ask(api, _parameters(words, query.language, page)))
            if seen.issuperset(candidates):
                return
            seen.update(candidates)
            yield from candidates


def verify(document: Document, _: Reply) -> None:
    if not isinstance(document.get("results"), list):
        raise TemporaryError(text_at(document, "error") or "the reply is not that of SearXNG")


def verify_first_page(document: Document, reply: Reply) -> None:
    """Failed engines still give a normal reply, which must not pass for "no results"."""
    verify(document, reply)
    failed = [text_at(engine) for engine in list_at(document, "unresponsive_engines")]
    if failed and not read_results(document):
        raise TemporaryError(f"no image came, and these engines failed: {', '.join(failed)}")


def read_results(document: Document) -> list[Candidate]:
    return [
        Candidate(
            url=url,
            source="searxng",
            title=text_at(result, "title"),
            page_url=url_at(result, "url"),
            author=text_at(result, "author") or None,
        )
        for result in list_at(document, "results")
        if (url := url_at(result, "img_src") or url_at(result, "thumbnail_src")) and not _is_icon(result, url)
    ]


def _is_icon(result: Any, url: str) -> bool:
    is_svg = "svg" in text_at(result, "img_format").lower() or urlsplit(url).path.lower().endswith(".svg")
    return is_svg or text_at(result, "engine") in ICON_ENGINES


def _parameters(words: str, language: str, page: int) -> Parameters:
    return {
        "q": words,
        "format": "json",
        "categories": "images",
        "language": language,
        "safesearch": STRICT_SAFE_SEARCH,
        "pageno": page,
    }
