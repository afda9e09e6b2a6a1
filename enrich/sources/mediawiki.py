"""The MediaWiki API that Commons and Wikidata both speak, under Wikimedia's one set of limits."""

from collections.abc import Iterator

from enrich.sources.context import Context
from enrich.sources.guard import RefusedError
from enrich.sources.http import Api, Document, Parameters
from enrich.sources.replies import at, list_at, text_at
from enrich.sources.retries import BusyError, retry_after
from enrich.sources.service import address_setting
from enrich.sources.throttle import Limits
from enrich.sources.transport import Reply, TemporaryError

# Wikimedia's robot policy and rate limit for a client that names its operator.
API_LIMITS = Limits(at_once=1, quotas=((4, 1.0), (200, 60.0)), pause_after_slow=5, strikes=3)
BUSY_CODES = ("maxlag", "ratelimited", "cirrussearch-too-busy-error")
TEMPORARY_CODES = ("cirrussearch-backend-error", "internal_api_error", "readonly")
ANSWER_KEYS = {"batchcomplete", "continue", "query", "search", "entities"}


class MediaWiki:
    def __init__(self, context: Context, name: str) -> None:
        self._client = context.client
        self._api = Api(
            url=address_setting(context, f"{name}_url"),
            throttle=context.client.throttle(name, API_LIMITS, shared_as="Wikimedia's API"),
            verify=verify,
            advice="Check that the setting contact holds your own e-mail or web address.",
        )

    def ask(self, parameters: Parameters, *, fresh: bool = False) -> Document:
        return self._client.ask(self._api, {**parameters, "format": "json", "formatversion": 2}, fresh=fresh)

    def continued(self, parameters: Parameters, max_requests: int) -> Iterator[Document]:
        """The reply to a query, then its continuations."""
        continuation: Parameters = {}
        for _ in range(max_requests):
            document = self.ask({**parameters, **continuation})
            yield document
            following = document.get("continue")
            if not following or following == continuation:
                return
            continuation = following


def pages_of(document: Document) -> list[Document]:
    """The pages of a reply: a list, or keyed by id where a mirror speaks the older format."""
    pages = at(document, "query", "pages")
    listed = pages.values() if isinstance(pages, dict) else list_at(pages)
    return [page for page in listed if isinstance(page, dict)]


def verify(document: Document, reply: Reply) -> None:
    """MediaWiki reports its errors under HTTP 200."""
    if "error" in document:
        code = text_at(document, "error", "code")
        explanation = text_at(document, "error", "info").rstrip(".")
        message = f"the server reports {code or 'an error'} ({explanation})"
        if code in BUSY_CODES:
            raise BusyError(message, retry_after(reply))
        raise TemporaryError(message) if code.startswith(TEMPORARY_CODES) else RefusedError(f"{message}.")
    is_well_formed = (
        all(isinstance(document.get(key, {}), dict) for key in ("query", "continue", "entities"))
        and isinstance(document.get("search", []), list)
        and isinstance(at(document, "query", "pages") or [], list | dict)
    )
    if not (is_well_formed and ANSWER_KEYS & document.keys()):
        raise TemporaryError("the reply is not that of a MediaWiki API")
