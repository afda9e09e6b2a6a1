"""Connections for requests that ask the guard before they connect, and show their socket to a watcher."""

import socket
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from requests.adapters import HTTPAdapter
from urllib3 import HTTPConnectionPool, HTTPSConnectionPool, ProxyManager
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import NewConnectionError
from urllib3.util.connection import create_connection

from enrich.sources.guard import Guard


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
