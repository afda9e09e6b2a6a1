"""The MediaWiki API that Commons, Wikidata and Wikipedia all speak, under Wikimedia's one set of limits."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import TypeVar
from urllib.parse import quote_plus

from enrich.core.http.client import Api, BusyError, Document, IncompleteError, Parameters, retry_after
from enrich.core.http.guard import RejectedError
from enrich.core.http.replies import at, list_at, text_at
from enrich.core.http.throttle import Limits, Pace
from enrich.core.http.transport import Caps, Reply, TemporaryError
from enrich.sources.model import Context
from enrich.sources.service import address_setting

# Wikimedia's robot policy and rate limit for a client that names its operator.
API_LIMITS = Limits(at_once=1, quotas=((4, 1.0), (200, 60.0)), pause_after_slow=5, strikes=3, slow_strikes=2)
API_CAPS = Caps(size=16_000_000, silence=60, duration=75)  # Wikimedia's gateway allows a search 53 s
MAX_TITLES = 50  # in one call
MAX_TITLE_BYTES = 6000  # once escaped; an address much over 8,000 is refused
BUSY_CODES = ("maxlag", "ratelimited", "cirrussearch-too-busy-error")
TEMPORARY_CODES = ("cirrussearch-backend-error", "internal_api_error", "readonly")
ANSWER_KEYS = {"batchcomplete", "continue", "query", "search", "entities"}
# A warning comes as its code or as English text, depending on the server's version.
INCOMPLETE = re.compile(r"timed.out|deepcat-exception|deep category[^\"]*failed", re.IGNORECASE)
# Then the top category alone was searched. Waiting does not help, so that is the answer.
TOO_MANY_CATEGORIES = re.compile(r"deep category[^\".]*timed.out", re.IGNORECASE)

T = TypeVar("T")


class MediaWiki:
    def __init__(self, context: Context, name: str, language: str = "en") -> None:
        """`name` is that of the address setting. Only Wikipedia's address depends on the `language`."""
        self._client = context.client
        self._api = Api(
            url=address_setting(context, f"{name}_url").replace("{language}", language),
            throttle=context.client.throttle(name, API_LIMITS, shared_as="Wikimedia's API"),
            verify=verify,
            caps=API_CAPS,
            advice="Check that the setting contact holds your own e-mail or web address.",
        )

    @property
    def url(self) -> str:
        return self._api.url

    @property
    def pace(self) -> Pace:
        return self._api.throttle.pace

    def ask(self, parameters: Parameters, *, fresh: bool = False) -> Document:
        return self._client.ask(self._api, {**parameters, "format": "json", "formatversion": 2}, fresh=fresh)

    def continued(self, parameters: Parameters, max_requests: int, later: Parameters) -> Iterator[Document]:
        """Yield the reply to a query, then its continuations. `later` holds from the second batch on."""
        continuation: Parameters = {}
        for _ in range(max_requests):
            document = self.ask({**parameters, **continuation})
            yield document
            following = _continuation(document)
            if not following or following == continuation:
                return
            continuation = following
            if "batchcomplete" in document:
                parameters = {**parameters, **later}


def pages_of(document: Document) -> list[Document]:
    """Return a reply's pages, which are a list, or keyed by id where a mirror speaks the older format."""
    pages = at(document, "query", "pages")
    listed = pages.values() if isinstance(pages, dict) else list_at(pages)
    return [page for page in listed if isinstance(page, dict)]


def in_batches(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def title_batches(titles: Sequence[str]) -> list[list[str]]:
    """Group titles, with as many to a call as are allowed and as fit in its address."""
    batches: list[list[str]] = []
    for title in titles:
        joined = [*batches[-1], title] if batches else []
        if 0 < len(joined) <= MAX_TITLES and len(quote_plus("|".join(joined))) <= MAX_TITLE_BYTES:
            batches[-1] = joined
        else:
            batches.append([title])
    return batches


def verify(document: Document, reply: Reply) -> None:
    """MediaWiki reports its errors under HTTP 200, and a search that was cut short as a success."""
    if "error" in document:
        code = text_at(document, "error", "code")
        explanation = text_at(document, "error", "info").rstrip(".")
        message = f"the server reports {code or 'an error'} ({explanation})"
        if code in BUSY_CODES:
            raise BusyError(message, retry_after(reply))
        raise TemporaryError(message) if code.startswith(TEMPORARY_CODES) else RejectedError(message, code)
    if INCOMPLETE.search(TOO_MANY_CATEGORIES.sub("", json.dumps(document.get("warnings")))):
        raise IncompleteError("a search was cut short")
    is_well_formed = (
        all(isinstance(document.get(key, {}), dict) for key in ("query", "continue", "entities"))
        and isinstance(document.get("search", []), list)
        and isinstance(at(document, "query", "pages") or [], list | dict)
    )
    if not (is_well_formed and ANSWER_KEYS & document.keys()):
        raise TemporaryError("the reply is not that of a MediaWiki API")


def _continuation(document: Document) -> Parameters:
    """What to add for the next part, if there is one.

    `iistart` would walk back through the older versions of a lone file. Where a search has one file on a
    page and more after it, MediaWiki holds the next offset back too, so that search ends there.
    """
    following = document.get("continue") or {}
    return {} if "iistart" in following else following
