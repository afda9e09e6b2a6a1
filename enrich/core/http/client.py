"""The one polite client behind every request: it names its operator, and retries what may pass."""

import json
import re
import string
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from email.utils import parsedate_to_datetime
from functools import partial
from http import HTTPStatus
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self, TypeVar
from urllib.parse import quote, urlencode

from enrich.core.errors import SourceError
from enrich.core.http.cache import Cache
from enrich.core.http.guard import Guard, RefusedError, RejectedError, host_of, is_web_url
from enrich.core.http.replies import text_at
from enrich.core.http.throttle import DailyQuota, Limits, Pace, Throttle
from enrich.core.http.transport import Caps, NoAnswerError, Reply, TemporaryError, TooSlowError, Transport
from enrich.core.settings import Settings

ATTEMPTS = 4
FIRST_BACK_OFF = 0.25  # seconds; each further one doubles
FIRST_BUSY_BACK_OFF = 5.0  # what Wikimedia asks for when it names no time
MAX_BUSY_SECONDS = 65  # a quota by the minute is worth waiting for, one by the hour is not
MAX_FAILING_SECONDS = 15  # no further attempt once the failed ones have taken this long
NO_ANSWER_STRIKES = 3  # silence is a surer sign of an outage than an error is, and costs more
MAX_DETAIL = 200

T = TypeVar("T")

API_CAPS = Caps(size=16_000_000, silence=15, duration=30)
FILE_CAPS = Caps(size=64_000_000, silence=30, duration=180)  # manifests and scans are made on demand
ADDRESS_SETTINGS = tuple(
    f"{name}_url" for name in ("commons", "wikidata", "wikipedia", "openverse", "europeana", "inaturalist")
)

# Wikimedia's robot policy for media: two at a time, and 25 Mbit/s with a little to spare.
# It refuses some files with a 429 while it serves the others, so one such answer does not end all.
WIKIMEDIA_MEDIA = Limits(at_once=2, bytes_per_second=3_000_000, quota_strikes=1)
DOMAIN_LIMITS = {
    "wikimedia.org": WIKIMEDIA_MEDIA,
    "gallica.bnf.fr": Limits(at_once=1, quotas=((1, 3.0),)),  # faster clients get blocked
}

WIKI_USER = re.compile(r"\[\[User:[^]]+]]|\w+:[\w-]+; User:\S")
BARE_USER = re.compile(r"\bUser:([^,;()\[\]]+)", re.IGNORECASE)
NON_ASCII_DOMAIN = re.compile(r"(?<=@)[\w.-]*[^\W\x00-\x7f][\w.-]*")

Document = dict[str, Any]
Parameters = Mapping[str, str | int]


class BusyError(TemporaryError):
    """The server asks us to slow down, for `seconds` if it says."""

    def __init__(self, message: str, seconds: float | None) -> None:
        super().__init__(message)
        self.seconds = seconds


class IncompleteError(SourceError):
    """The server gave up on a costly request. Asking again at once would only add to its load."""


def with_retries(throttle: Throttle, send: Callable[[], Reply], read: Callable[[Reply], T]) -> T:
    """Send a request and read its reply, as often as is useful. The caller holds a slot of `throttle`."""
    busy_seconds = failing_seconds = 0.0
    for attempt in range(ATTEMPTS):
        throttle.wait_turn()
        started, is_last = time.monotonic(), attempt == ATTEMPTS - 1
        try:
            return _attempt(throttle, send, read)
        except BusyError as error:
            wait = FIRST_BUSY_BACK_OFF * 2**attempt if error.seconds is None else error.seconds
            busy_seconds += wait
            if is_last or busy_seconds > MAX_BUSY_SECONDS:
                message = f"{throttle.name}: {error}. Run the same command again in {_in_words(wait)}."
                throttle.failed(message, throttle.pace.limits.quota_strikes or throttle.pace.limits.strikes)
                raise SourceError(message) from error
            throttle.pace.pause(wait)
        except IncompleteError as error:
            raise IncompleteError(f"{throttle.name}: {error}. Run the same command again later.") from error
        except TemporaryError as error:
            failure = error
            failing_seconds += time.monotonic() - started
            if is_last or failing_seconds > MAX_FAILING_SECONDS:
                break
            throttle.pace.pause(FIRST_BACK_OFF * 2**attempt)
    message = f"{throttle.name}: {failure}. Run the same command again later."
    strikes = NO_ANSWER_STRIKES if isinstance(failure, NoAnswerError) else 1
    throttle.failed(
        message, throttle.pace.limits.slow_strikes if isinstance(failure, TooSlowError) else strikes
    )
    raise SourceError(message) from failure


def retry_after(reply: Reply) -> float | None:
    """Read how many seconds a reply asks us to wait: in its header, or in its text as Openverse does."""
    header = reply.headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", header):
        return float(header)
    with suppress(ValueError, OverflowError):
        return max(0.0, parsedate_to_datetime(header).timestamp() - time.time())
    in_text = re.search(rb"available in ([0-9]{1,9}) second", reply.body)
    return float(in_text[1]) if in_text else None


def _attempt(throttle: Throttle, send: Callable[[], Reply], read: Callable[[Reply], T]) -> T:
    started, size = time.monotonic(), 0
    try:
        reply = send()
        size = len(reply.body)
        _raise_for_status(reply)
        result = read(reply)
    except RefusedError as error:
        raise type(error)(f"{throttle.name}: {error}", error.status) from error
    except RejectedError as error:
        raise RejectedError(f"{throttle.name}: {error}.", error.code) from error
    finally:
        throttle.pace.count(started, size)
    throttle.succeeded()
    return result


def _raise_for_status(reply: Reply) -> None:
    if reply.status < HTTPStatus.MULTIPLE_CHOICES:
        return
    if reply.status == HTTPStatus.TOO_MANY_REQUESTS:
        raise BusyError("its quota is used up (HTTP 429)", retry_after(reply))
    message = f"the server answered HTTP {reply.status}{_detail(reply)}"
    is_clients_fault = (
        reply.status < HTTPStatus.INTERNAL_SERVER_ERROR and reply.status != HTTPStatus.REQUEST_TIMEOUT
    )
    if is_clients_fault or reply.status == HTTPStatus.NOT_IMPLEMENTED:
        raise RefusedError(f"{message}.", reply.status)
    if seconds := retry_after(reply):
        raise BusyError(message, seconds)
    raise TemporaryError(message)


def _detail(reply: Reply) -> str:
    """The server's own explanation, where it gives one as JSON."""
    try:
        document = json.loads(reply.body)
    except (ValueError, RecursionError):
        return ""
    detail = text_at(document, "detail") or text_at(document, "error")
    return f" ({detail[:MAX_DETAIL].rstrip('.')})" if detail else ""


def _in_words(seconds: float) -> str:
    minutes = round(seconds / 60)
    return f"{minutes} minutes" if minutes > 1 else "a minute"


@dataclass(frozen=True)
class Api:
    """A service that answers in JSON."""

    url: str
    throttle: Throttle
    verify: Callable[[Document, Reply], None]  # raises unless the document is a real answer
    advice: str  # what to do when the service turns us away
    key: str = field(default="", repr=False)
    key_header: tuple[str, str] = ("Authorization", "Bearer ")  # its name, and what precedes the key
    headers: Mapping[str, str] = field(default_factory=dict)
    daily_quota: DailyQuota | None = None
    caps: Caps = API_CAPS


class Client:
    """Share one between all threads, since limits hold per client.

    `trusted` names further hosts or URLs that the operator gave. Setting `stop` ends every wait.
    Each failure is a `SourceError`, and a `RefusedError` if it is there to stay.
    """

    def __init__(
        self,
        settings: Settings,
        cache_dir: Path | None = None,
        *,
        trusted: Iterable[str] = (),
        stop: threading.Event | None = None,
    ) -> None:
        self._stop = stop or threading.Event()
        guard = Guard([*_configured_hosts(settings), *trusted])
        headers = {"User-Agent": user_agent(settings.contact), "Accept": "*/*", "Accept-Encoding": "gzip"}
        self._transport = Transport(guard, headers, self._stop)
        self._cache = Cache(cache_dir)
        self._paces: dict[str, Pace] = {}
        self._throttles: dict[str, Throttle] = {}

    def throttle(self, name: str, limits: Limits, shared_as: str = "") -> Throttle:
        """Return a service's throttle. Those with the same `shared_as` count against the same limits."""
        pace = self._paces.setdefault(shared_as or name, Pace(limits))
        return self._throttles.setdefault(name, Throttle(name, pace, self._stop))

    def requests_to(self, *names: str) -> int:
        return sum(self._throttles[name].requests for name in names if name in self._throttles)

    def daily_quota(self, name: str, allowed: int) -> DailyQuota:
        return DailyQuota(name, allowed, self._cache)

    def get(self, url: str, caps: Caps = FILE_CAPS, throttle: Throttle | None = None) -> bytes:
        """Fetch the body at `url`, within the limits of `throttle` or else of the host. It is not cached."""
        if not is_web_url(url):
            raise RefusedError(f"{url[:100]!r} is not an http or https address.")
        throttle = throttle or self._host_throttle(host_of(url))
        with throttle.slot():
            return with_retries(throttle, partial(self._transport.get, url, caps, {}), lambda r: r.body)

    def ask(self, api: Api, parameters: Parameters, *, fresh: bool = False) -> Document:
        """Ask a service, by way of the cache unless `fresh`. Only a real answer is cached."""
        url = f"{api.url}{'&' if '?' in api.url else '?'}{urlencode(parameters, errors='replace')}"
        if not fresh and (document := self._cache.get(url)) is not None:
            return document
        with api.throttle.slot():
            # Another thread may have asked the same while this one waited.
            if fresh or (document := self._cache.get(url)) is None:
                document = self._ask_server(api, url)
                if not fresh:
                    self._cache.put(url, document)
        return document

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _ask_server(self, api: Api, url: str) -> Document:
        if api.daily_quota:
            api.daily_quota.spend()
        try:
            return with_retries(api.throttle, partial(self._send, api, url), partial(_read_document, api))
        except RefusedError as error:
            if error.status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
                raise api.throttle.give_up(f"{error} {api.advice}") from error
            if error.status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
                raise api.throttle.give_up(f"{error} Check the source's address.") from error
            api.throttle.failed(str(error), strikes=1)
            raise SourceError(str(error)) from error

    def _send(self, api: Api, url: str) -> Reply:
        if not api.key:
            return self._transport.get(url, api.caps, api.headers)
        header, prefix = api.key_header
        reply = self._transport.get(url, api.caps, {**api.headers, header: prefix + api.key})
        # Europeana echoes the key. Taken out here, it can reach no cache, message or export.
        return replace(reply, body=reply.body.replace(api.key.encode(), b""))

    def _host_throttle(self, host: str) -> Throttle:
        for domain, limits in DOMAIN_LIMITS.items():
            if f".{host}".endswith(f".{domain}"):
                return self.throttle(domain, limits)
        return self.throttle(host, Limits())


def user_agent(contact: str) -> str:
    """Build the User-Agent header, with the operator's contact in a form that Wikimedia counts."""
    contact = re.sub(r"\bhttps?://", lambda scheme: scheme[0].lower(), contact, flags=re.IGNORECASE)
    if "://" not in contact and not WIKI_USER.search(contact):
        contact = BARE_USER.sub(lambda user: f"[[User:{user[1].strip()}]]", contact)
    contact = NON_ASCII_DOMAIN.sub(_in_punycode, contact)
    comment = quote(" ".join(contact.split()), safe=string.punctuation + " ", errors="replace")
    return f"Enrich/{version('enrich-books')}" + (f" ({comment})" if comment else "")


def _in_punycode(domain: re.Match[str]) -> str:
    try:
        return domain[0].encode("idna").decode()
    except UnicodeError:
        return domain[0]


def _configured_hosts(settings: Settings) -> list[str]:
    addresses = [getattr(settings, name) for name in ADDRESS_SETTINGS]
    addresses += [spec.removeprefix("searxng:") for spec in settings.sources]
    return [*settings.trusted_hosts, *filter(is_web_url, addresses)]


def _read_document(api: Api, reply: Reply) -> Document:
    try:
        document = json.loads(reply.body)
    except (ValueError, RecursionError) as error:
        raise TemporaryError("the reply is not JSON") from error
    if not isinstance(document, dict):
        raise TemporaryError("the reply is not a JSON object")
    api.verify(document, reply)
    return document
