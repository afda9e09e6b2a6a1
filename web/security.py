"""What guards every request: limits on size, the CSRF token, and headers."""

import errno
import os
import re
import secrets
from contextlib import suppress
from datetime import timedelta

from flask import Flask, Response, abort, request
from flask.sessions import SecureCookieSessionInterface
from flask_wtf import CSRFProtect

from enrich.core.settings import Settings
from enrich.library import Library
from enrich.library.curators import LOGIN_SECONDS

MEGABYTE = 2**20
FORM_MB = 1
PICTURE_MB = 25
MAX_FILES = 5000  # in one upload: the pages of a thick book

# How the paths end.
LARGE_UPLOADS = ("/curate/uploads", "/curate/photographs", "/curate/corrections", "/scans", "/scan")
PICTURE_UPLOADS = ("/search/picture", "/links")

BODY_LOST = "ENRICH_BODY_LOST"  # a header by which the server says that it had no room for the body

KEY_FILE = "session.key"
KEY_BYTES = 32
CONTENT_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:{tiles}; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}

csrf = CSRFProtect()


def allowed_megabytes(path: str, settings: Settings) -> int:
    """Return the largest body for a path, so that a request can be refused as soon as its header is in."""
    if path.endswith(LARGE_UPLOADS):
        return settings.max_upload_mb
    return min(PICTURE_MB, settings.max_upload_mb) if path.endswith(PICTURE_UPLOADS) else FORM_MB


class Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure or super().get_cookie_secure(app)


def protect(app: Flask, library: Library, *, lasting_key: bool) -> None:
    app.session_interface = Sessions()
    app.config.update(
        SECRET_KEY=_session_key(library) if lasting_key else secrets.token_bytes(KEY_BYTES),
        SESSION_COOKIE_NAME="enrich",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=library.settings.public_url.startswith("https:"),
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=timedelta(seconds=LOGIN_SECONDS),
        WTF_CSRF_TIME_LIMIT=None,  # a token lasts as long as its session: a review may stay open overnight
        MAX_FORM_PARTS=MAX_FILES,
    )

    @app.before_request
    def limit_size() -> None:
        request.max_content_length = allowed_megabytes(request.path, library.settings) * MEGABYTE
        if (request.content_length or 0) > request.max_content_length:
            abort(413)
        if f"HTTP_{BODY_LOST}" in request.environ:
            raise OSError(errno.ENOSPC, "there was no room for the request")

    csrf.init_app(app)  # after the limit, since it reads the form

    @app.after_request
    def add_headers(response: Response) -> Response:
        policy = CONTENT_POLICY.format(tiles=_tile_source(library.settings.map_tiles))
        response.headers.update({**HEADERS, "Content-Security-Policy": policy})
        response.headers.setdefault("Cache-Control", "private, no-cache")
        return response


def _tile_source(address: str) -> str:
    """Return the origin of the map's tiles as the content policy spells it, after a space."""
    origin = re.match(r"https?://[\w.*:-]+(?=/)", address.replace("{s}", "*"))
    return f" {origin[0]}" if origin else ""


def _session_key(library: Library) -> bytes:
    """Return the key that signs cookies. It is kept if it can be, so that a restart logs no one out."""
    path = library.cache_path / KEY_FILE
    with suppress(OSError):
        if len(key := path.read_bytes()) == KEY_BYTES:
            return key
    key = secrets.token_bytes(KEY_BYTES)
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(key)
    return key
