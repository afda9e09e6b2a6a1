"""What a request works with: the library, what this visitor may see of it, and the batch asked for."""

from dataclasses import dataclass, field
from typing import TypeVar
from urllib.parse import quote, urlencode

from flask import abort, current_app, request
from flask_login import current_user

from enrich.library import Library
from enrich.library.catalogue import Catalogue
from enrich.library.paging import Window
from web.desks import Desks
from web.likeness import Likeness
from web.runner import JobRunner

T = TypeVar("T")

LARGEST_NUMBER = 10**9


@dataclass(frozen=True)
class Site:
    library: Library
    likeness: Likeness
    runner: JobRunner
    export: Catalogue | None
    desks: Desks = field(default_factory=Desks)


def site() -> Site:
    return current_app.extensions["enrich"]


def library() -> Library:
    return site().library


def catalogue() -> Catalogue:
    """Curators see drafts too, just as readers will."""
    return site().export or Catalogue(library(), drafts=current_user.is_authenticated)


def found(record: T | None) -> T:
    """What is hidden gets the same answer as what does not exist."""
    return abort(404) if record is None else record


def number_argument(name: str, default: int, largest: int = LARGEST_NUMBER) -> int:
    if not request.args.get(name):
        return default
    number = request.args.get(name, type=int)
    if number is None or not 1 <= number <= largest:
        abort(400, f"“{name}” must be a whole number from 1 to {largest}.")
    return number


def window(size: int) -> Window:
    return Window(number_argument("page", 1), size)


def changed_url(**changes: str | int | None) -> str:
    """This page's URL with other arguments. None takes one away."""
    arguments = {**request.args.to_dict(), **changes}
    query = urlencode({name: value for name, value in arguments.items() if value})
    return quote(request.script_root + request.path) + (f"?{query}" if query else "")


def base_url() -> str:
    """Where the world reaches the site."""
    return (library().settings.public_url or request.url_root).rstrip("/")


def absolute(path: str) -> str:
    """For a path from `url_for`."""
    return base_url() + path.removeprefix(request.script_root)
