"""A web server on this machine that answers through a function, and records what it was asked."""

import json
import threading
import time
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import accumulate
from typing import Any, Self
from urllib.parse import parse_qsl, unquote, urlsplit


@dataclass
class Request:
    path: str
    parameters: dict[str, str]
    headers: Message
    client_port: int  # the same while a connection is reused
    started: float
    ended: float = float("inf")  # when the answer began to leave
    size: int = 0


@dataclass(frozen=True)
class Answer:
    """A body given in pieces is streamed with no length, and the connection is closed after it."""

    body: bytes | Iterable[bytes] = b""
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)


def json_answer(document: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Answer:
    return Answer(
        json.dumps(document).encode(), status, {"Content-Type": "application/json", **(headers or {})}
    )


class LoopbackServer:
    def __init__(self, answer: Callable[[Request], Answer]) -> None:
        self.answer = answer
        self.requests: list[Request] = []
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), type("Handler", (_Handler,), {"owner": self}))
        self.port = self._server.server_port
        self.origin = f"http://127.0.0.1:{self.port}"

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()


def most_at_once(requests: Iterable[Request]) -> int:
    changes = sorted(change for r in requests for change in ((r.started, 1), (r.ended, -1)))
    return max(accumulate(step for _, step in changes), default=0)


def most_within(requests: Iterable[Request], seconds: float) -> int:
    starts = sorted(request.started for request in requests)
    return max(
        (bisect_left(starts, start + seconds) - place for place, start in enumerate(starts)), default=0
    )


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    owner: LoopbackServer

    def handle(self) -> None:
        with suppress(ConnectionError):  # a client may hang up at any time
            super().handle()

    def do_GET(self) -> None:
        parts = urlsplit(self.path)
        request = Request(
            unquote(parts.path),
            dict(parse_qsl(parts.query)),
            self.headers,
            self.client_address[1],
            time.monotonic(),
        )
        self.owner.requests.append(request)
        answer = self.owner.answer(request)
        request.ended = time.monotonic()
        if isinstance(answer.body, bytes):
            request.size = len(answer.body)
            self._send(answer, {"Content-Length": str(request.size)}, [answer.body])
        else:
            self._send(answer, {"Connection": "close"}, answer.body)

    def _send(self, answer: Answer, framing: Mapping[str, str], pieces: Iterable[bytes]) -> None:
        self.send_response(answer.status)
        for name, value in {**framing, **answer.headers}.items():
            self.send_header(name, value)
        self.end_headers()
        for piece in pieces:
            self.wfile.write(piece)

    def log_message(self, *_: Any) -> None:
        pass
