"""Reading what visitors send."""

import re
import socket
import unicodedata

from flask import abort, request

from enrich.core.http.guard import host_of, is_public, is_web_url
from enrich.core.plurals import counted
from enrich.library.curators import Limit, take_attempt
from web.context import library

MAX_TEXT = 2000
LOCAL_DOMAINS = (".localhost", ".local", ".internal", ".home.arpa")
LOCAL_PATH = re.compile(r"/(?![/\\])[!-~]*")  # browsers take // and /\ for the start of another host


def text_field(name: str) -> str:
    return one_line(name, request.form.get(name, ""))


def one_line(name: str, text: str) -> str:
    if len(text) > MAX_TEXT:
        abort(400, f"The {name} may have at most {MAX_TEXT} characters.")
    return tidy(text)


def tidy(text: str) -> str:
    """With single spaces, and without the control characters that no export could hold."""
    return " ".join("".join(" " if unicodedata.category(c) == "Cc" else c for c in text).split())


def local_path(target: str | None) -> str | None:
    """Where to go next, if that is on this site."""
    return target if target and LOCAL_PATH.fullmatch(target) else None


def require_public_page(url: str | None, what: str) -> None:
    """For an address that is shown and not fetched, so its host is not looked up."""
    if not url:
        return
    if not is_web_url(url):
        abort(400, f"{what} must start with http:// or https://.")
    host = host_of(url)
    if host not in library().settings.trusted_hosts and _is_private(host):
        abort(400, f"{what} is a private address. Give one that anyone can reach.")


def _is_private(host: str) -> bool:
    try:
        return not is_public(host if ":" in host else socket.inet_ntoa(socket.inet_aton(host)))  # as 127.1 is
    except (OSError, ValueError):
        return "." not in host or host.endswith(LOCAL_DOMAINS)


def uploaded_picture() -> tuple[str, bytes]:
    """The name and content of the file in the field `picture`."""
    if not (upload := request.files.get("picture")):
        abort(400, "Choose a picture first.")
    return tidy(upload.filename or "picture"), upload.read()


def keep_within(limit: Limit, who: str | None = None) -> None:
    """Count an attempt, by default against the visitor's address, and refuse one too many."""
    if not take_attempt(library(), limit, visitor() if who is None else who):
        wait = counted(limit.minutes, "minute")
        abort(
            429,
            f"There have been too many {limit.name}. Try again in {wait}.",
            retry_after=60 * limit.minutes,
        )


def visitor() -> str:
    return request.remote_addr or ""
