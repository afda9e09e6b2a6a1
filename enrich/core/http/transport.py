"""One exchange with a server: guarded on every hop, and capped in bytes and in time."""

import socket
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
from requests.adapters import HTTPAdapter
from requests.utils import select_proxy
from urllib3 import HTTPConnectionPool, HTTPSConnectionPool, ProxyManager
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import HTTPError, MaxRetryError, NewConnectionError, ReadTimeoutError
from urllib3.util.connection import create_connection

from enrich.core.http.guard import Guard, RefusedError, host_of, is_web_url

CONNECT_SECONDS = 5
MAX_REDIRECTS = 5
CHUNK_BYTES = 64 * 1024
MAX_ERROR_BYTES = 64 * 1024  # of an error page, only the start can hold a message worth showing
WATCH_SECONDS = 0.1  # how soon a deadline or a stop is noticed
POOLED_HOSTS = 32


@dataclass(frozen=True)
class Caps:
    size: int  # bytes after decompression; 0 asks for the status alone
    silence: float  # seconds without a byte
    duration: float  # seconds for the whole exchange, redirects included


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: bytes


class TemporaryError(Exception):
    """An attempt failed, and the next may not."""


class NoAnswerError(TemporaryError):
    """The server cannot be reached, or says nothing."""


class TooSlowError(NoAnswerError):
    """The server took the request, but did not finish its reply in time."""


class Transport:
    """Keeps connections for reuse. Safe to share between threads."""

    def __init__(self, guard: Guard, headers: Mapping[str, str], stop: threading.Event) -> None:
        self._guard, self._headers, self._stop = guard, headers, stop
        # A Session would read a redirect's body without a cap, and send ~/.netrc passwords to strangers.
        # It serves only to read the proxy and certificate settings from the environment.
        self._environment = requests.Session()
        self._adapter = GuardedAdapter(pool_connections=POOLED_HOSTS)

    def get(self, url: str, caps: Caps, own_headers: Mapping[str, str]) -> Reply:
        """`own_headers` may hold a key, so only the server of `url` itself sees them."""
        with self._watched(caps.duration):
            try:
                return self._follow(url, caps, own_headers)
            except (ValueError, LookupError) as error:
                raise RefusedError("its address, or one that it leads to, is malformed.") from error
            except (OSError, HTTPError) as error:
                raise _in_plain_words(error) from error

    def close(self) -> None:
        self._adapter.close()

    def _follow(self, url: str, caps: Caps, own_headers: Mapping[str, str]) -> Reply:
        origin = urlsplit(url)[:2]
        for _ in range(MAX_REDIRECTS + 1):
            if not is_web_url(url):
                raise RefusedError("only http and https addresses are fetched.")
            request = requests.Request("GET", url, self._headers).prepare()
            if urlsplit(url)[:2] == origin:
                request.headers.update(own_headers)
            with closing(self._send(request, caps)) as response:
                if not response.is_redirect:
                    return Reply(response.status_code, response.headers, _read_body(response, caps.size))
                url = urljoin(url, self._environment.get_redirect_target(response))
        raise RefusedError(f"it redirects more than {MAX_REDIRECTS} times.")

    def _send(self, request: requests.PreparedRequest, caps: Caps) -> requests.Response:
        url = str(request.url)
        options: Mapping[str, Any] = self._environment.merge_environment_settings(url, {}, True, None, None)
        if select_proxy(url, options["proxies"]):
            # The proxy makes the connection, and may be alone in knowing outside names.
            with suppress(socket.gaierror):
                self._guard.addresses(host_of(url), 0)
        return self._adapter.send(request, timeout=(CONNECT_SECONDS, caps.silence), **options)

    @contextmanager
    def _watched(self, seconds: float) -> Iterator[None]:
        """Cut the connection at the deadline or on a stop: a trickling server outlasts any read time-out."""
        exchange, done, deadline = Exchange(self._guard), threading.Event(), time.monotonic() + seconds

        def watch() -> None:
            while not done.wait(WATCH_SECONDS):
                if exchange.sock and (self._stop.is_set() or time.monotonic() > deadline):
                    exchange.was_cut_off = True
                    with suppress(OSError):
                        exchange.sock.shutdown(socket.SHUT_RDWR)

        current_exchange.set(exchange)
        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            done.set()
            if exchange.was_cut_off:
                raise TooSlowError(f"the reply took more than {seconds:g} seconds")


def _read_body(response: requests.Response, cap: int) -> bytes:
    if not cap:
        return b""
    if not response.ok:
        return next(response.iter_content(MAX_ERROR_BYTES), b"")
    too_large = RefusedError(f"the reply is larger than {cap / 1e6:g} MB.")
    if (response.raw.length_remaining or 0) > cap:
        raise too_large
    body = bytearray()
    for chunk in response.iter_content(CHUNK_BYTES):
        body += chunk
        if len(body) > cap:
            raise too_large
    return bytes(body)


def _in_plain_words(error: Exception) -> TemporaryError:
    cause = error.args[0] if error.args else None
    if isinstance(error, requests.exceptions.SSLError):
        return NoAnswerError("no secure connection could be made")
    if isinstance(error, requests.ReadTimeout) or isinstance(cause, ReadTimeoutError | TimeoutError):
        return TooSlowError("the server does not answer")
    if isinstance(cause, MaxRetryError) or isinstance(error, requests.exceptions.ProxyError):
        return NoAnswerError("the server cannot be reached")
    return TemporaryError("the connection broke off")


@dataclass
class Exchange:
    guard: Guard
    sock: socket.socket | None = None
    was_cut_off: bool = False


# requests hands nothing of ours down to its connections, so they find their exchange here.
current_exchange: ContextVar[Exchange] = ContextVar("exchange")


class _GuardedConnection(HTTPConnection):
    def _new_conn(self) -> socket.socket:
        if self.proxy:
            return super()._new_conn()
        try:
            *others, last = current_exchange.get().guard.addresses(self.host, self.port)
            for address in others:
                with suppress(OSError):
                    return self._connect_to(address)
            return self._connect_to(last)
        except OSError as error:
            raise NewConnectionError(self, str(error)) from error

    def _connect_to(self, address: str) -> socket.socket:
        return create_connection((address, self.port), self.timeout, socket_options=self.socket_options)

    def getresponse(self) -> Any:
        current_exchange.get().sock = self.sock
        return super().getresponse()


class _GuardedTlsConnection(_GuardedConnection, HTTPSConnection):
    pass


class _GuardedPool(HTTPConnectionPool):
    ConnectionCls = _GuardedConnection


class _GuardedTlsPool(HTTPSConnectionPool):
    ConnectionCls = _GuardedTlsConnection


_GUARDED_POOLS = {"http": _GuardedPool, "https": _GuardedTlsPool}


class GuardedAdapter(HTTPAdapter):
    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, **options)
        self.poolmanager.pool_classes_by_scheme = _GUARDED_POOLS

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        manager = super().proxy_manager_for(proxy, **options)
        if isinstance(manager, ProxyManager):  # a SOCKS proxy needs pools of its own
            manager.pool_classes_by_scheme = _GUARDED_POOLS
        return manager
