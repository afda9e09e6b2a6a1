"""The site on waitress."""

import copy
import logging
import shlex
import tempfile
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from flask import Flask
from waitress.adjustments import Adjustments
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import BaseWSGIServer, create_server

from enrich.cli.console import say
from enrich.core.cores import use_one_thread
from enrich.core.errors import UsageError
from enrich.core.folders import is_junk
from enrich.core.settings import SETTINGS_FILE, Settings
from enrich.library import Library
from enrich.library.curators import curator_names
from enrich.library.database import DATABASE_FILE
from web.app import create_app
from web.login import offer_setup
from web.security import BODY_LOST, MEGABYTE, allowed_megabytes

ANY_HOST, LOOPBACK = "//0.0.0.0:", "//127.0.0.1:"  # a browser cannot open the first
MISTYPED = 0.8  # the likeness of two names that differ by a letter or two
THREADS = 8
CONNECTIONS = 400  # a browser opens six

logger = logging.getLogger(__name__)


def run_server(path: Path, host: str, port: int) -> None:
    library = _open_library(path)
    use_one_thread()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no cause for alarm
    app = create_app(library)
    server, port = listen(app, library.settings, host, port)
    runner = app.extensions["enrich"].runner
    runner.start()
    prefix = urlsplit(library.settings.public_url).path.rstrip("/")
    address = f"[{host}]" if ":" in host else host
    local = f"http://{address}:{port}{prefix}"
    what = str(path) if library.value("SELECT 1 FROM books") else f"an empty library in {library.path}"
    say(f"Serving {what} at {local}/ until you press Ctrl-C.")
    if not curator_names(library):
        public = library.settings.public_url.rstrip("/")
        link = (public if public.startswith("http") else local.replace(ANY_HOST, LOOPBACK)) + offer_setup(app)
        command = f"enrich curator add NAME --library {shlex.quote(str(path))}"
        say(f"To make the first account, open {link} (it works once), or run: {command}")
    try:
        server.run()
    finally:
        logging.disable()  # whatever a job that is cut off may say, it only goes on at the next start
        runner.stop()


def _open_library(path: Path) -> Library:
    """Open a library, or make a new one where the path is unlikely to be a slip."""
    if not (path / DATABASE_FILE).exists() and (doubt := _doubt_about(path.absolute())):
        raise UsageError(
            f"{path}: there is no library here, and {doubt}. "
            "Check --library. For a new library, give an empty folder."
        )
    library = Library(path, create=True)
    library.require_writable()
    return library


def _doubt_about(path: Path) -> str | None:
    if path.exists():
        used = any(each.name != SETTINGS_FILE and not is_junk(each.name) for each in path.glob("*"))
        return "the folder holds other things" if used else None
    if not path.parent.is_dir():  # as when a drive is not mounted
        return f"no folder {path.parent}"
    neighbours = [database.parent.name for database in path.parent.glob(f"*/{DATABASE_FILE}")]
    meant = get_close_matches(path.name, neighbours, n=1, cutoff=MISTYPED)
    return f"there is one in {path.with_name(meant[0])}" if meant else None


def listen(app: Flask, settings: Settings, host: str, port: int) -> tuple[Any, int]:
    """Return a server that is ready to run, and the port that it got."""
    sockets: dict[int, Any] = {}
    try:
        server = create_server(app, sockets, host=host, port=port, **_adjustments(settings))
    except ValueError as error:
        raise UsageError(f"{host!r} is no address of this machine. Give another --host.") from error
    except OSError as error:
        raise UsageError(
            f"cannot listen on {host}:{port}: {error.strerror}. Give another --port or --host."
        ) from error
    listeners = [each for each in sockets.values() if isinstance(each, BaseWSGIServer)]
    for listener in listeners:
        listener.channel_class = _limiting_channel(settings)
    return server, int(listeners[0].effective_port)


def _adjustments(settings: Settings) -> dict[str, Any]:
    proxy = {
        "trusted_proxy": "*",
        "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto x-forwarded-host",
    }
    return {
        "threads": THREADS,
        "connection_limit": CONNECTIONS,
        "asyncore_use_poll": True,  # select() fails beyond 1,024 open files
        "ident": "Enrich",
        "url_prefix": urlsplit(settings.public_url).path,
        **(proxy if settings.behind_proxy else {}),
    }


class _Body(OverflowableBuffer):
    """A request's body. If it cannot be stored it is dropped, and a header tells the application so."""

    def __init__(self, overflow: int, headers: dict[str, str]) -> None:
        super().__init__(overflow)
        self._headers = headers

    def append(self, data: bytes) -> None:
        if BODY_LOST not in self._headers:
            try:
                super().append(data)
            except OSError as error:
                logger.error("%s: an upload could not be stored: %s.", tempfile.gettempdir(), error.strerror)
                with suppress(OSError):
                    self.close()
                self.buf, self.strbuf, self._headers[BODY_LOST] = None, b"", "yes"


def _limiting_channel(settings: Settings) -> type[HTTPChannel]:
    """Return a channel that gives each path its own limit. Waitress has one, and stores a whole body first.

    With each path's own limit, too large a body is refused when its header arrives. A body for which the
    temporary folder has no room is read to its end, since a browser listens to no answer before that.
    """

    class Parser(HTTPRequestParser):
        adj: Adjustments

        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            if self.body_rcv is not None:
                self.body_rcv.buf = _Body(self.adj.inbuf_overflow, self.headers)
                self.adj = copy.copy(self.adj)
                self.adj.max_request_body_size = allowed_megabytes(self.path, settings) * MEGABYTE + 1
                if self.content_length >= self.adj.max_request_body_size:
                    self.expect_continue = False  # or waitress would ask for the body that it refuses

    class Channel(HTTPChannel):
        parser_class = Parser

    return Channel
