"""Europeana: images from Europe's museums, libraries and archives."""

from collections.abc import Iterator
from typing import Any

from enrich.core.errors import UsageError
from enrich.core.http.client import Api, Document, Parameters
from enrich.core.http.guard import RefusedError
from enrich.core.http.replies import at, list_at, one_line, text_at, url_at
from enrich.core.http.throttle import Limits
from enrich.core.http.transport import Reply, TemporaryError
from enrich.sources.licences import CC0, PUBLIC_DOMAIN, licence_kind, name_from_url
from enrich.sources.model import Candidate, Context, Query
from enrich.sources.service import WordSource, address_setting, key_from_environment, page_budget
from enrich.sources.words import search_text

KEY_VARIABLE = "ENRICH_EUROPEANA_KEY"
PAGE_SIZE = 50
MAX_TEXT = 300
LIMITS = Limits(at_once=1, quotas=((4, 1.0),), strikes=3)  # Europeana states none, so these are modest
OPEN_LICENCES = {PUBLIC_DOMAIN, CC0, "cc-by", "cc-by-sa"}  # what Europeana calls "open"
FIRST_CURSOR = "*"


class Europeana(WordSource):
    spec = "europeana"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        if not (key := key_from_environment(KEY_VARIABLE)):
            raise UsageError(f"europeana needs an API key. Put yours in the variable {KEY_VARIABLE}.")
        self._api = Api(
            url=address_setting(context, "europeana_url"),
            throttle=self._client.throttle(self.spec, LIMITS),
            verify=verify,
            advice=f"Check the key in {KEY_VARIABLE}.",
            key=key,
            key_header=("X-Api-Key", ""),
        )

    def _offers(self, query: Query, limit: int) -> Iterator[Candidate]:
        if not (words := search_text(query.text, MAX_TEXT)):
            return
        cursor = FIRST_CURSOR
        for _ in range(page_budget(limit, PAGE_SIZE)):
            document = self._client.ask(self._api, self._parameters(words, cursor))
            yield from read_items(document)
            following = at(document, "nextCursor")
            if not (document.get("items") and isinstance(following, str)) or following in ("", cursor):
                return
            cursor = following

    def _parameters(self, words: str, cursor: str) -> Parameters:
        only_open = self._licences and set(map(licence_kind, self._licences)) <= OPEN_LICENCES
        return {
            "query": words,
            "qf": "TYPE:IMAGE",
            "thumbnail": "true",
            "rows": PAGE_SIZE,
            "cursor": cursor,
            **({"reusability": "open"} if only_open else {}),
        }


def verify(document: Document, _: Reply) -> None:
    if document.get("success") is False:
        status = text_at(document, "code")[:3]
        message = f"the server reports an error ({text_at(document, 'error').rstrip('.')})."
        raise RefusedError(message, int(status) if status.isdecimal() else None)
    if not (document.get("success") and isinstance(document.get("items") or [], list)):
        raise TemporaryError("the reply is not that of Europeana")


def read_items(document: Document) -> list[Candidate]:
    return [
        Candidate(
            url=url,
            source=Europeana.spec,
            title=text_at(item, "title"),
            page_url=_page_url(item),
            author=_author(item),
            licence=name_from_url(url_at(item, "rights")) or url_at(item, "rights"),
            licence_url=url_at(item, "rights"),
        )
        for item in list_at(document, "items")
        # The preview first: the provider's own file is often huge, slow or gone.
        if (url := url_at(item, "edmPreview") or url_at(item, "edmIsShownBy"))
    ]


def _page_url(item: Any) -> str | None:
    guid = url_at(item, "guid")
    return guid.partition("?")[0] if guid else url_at(item, "edmIsShownAt")  # the query only tracks the key


def _author(item: Any) -> str | None:
    """The creators that are names rather than addresses, else the institution."""
    names = [text_at(creator) for creator in list_at(item, "dcCreator") if not url_at(creator)]
    return one_line("; ".join(dict.fromkeys(filter(None, names)))) or text_at(item, "dataProvider") or None
