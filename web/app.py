"""Putting the site together."""

import mimetypes
from pathlib import Path

from flask import Flask, redirect, request
from flask.typing import ResponseReturnValue
from jinja2 import StrictUndefined
from werkzeug.exceptions import NotFound
from werkzeug.local import LocalProxy
from werkzeug.routing import BaseConverter, IntegerConverter

from enrich.library import Library
from enrich.library.catalogue import Catalogue
from web import (
    api,
    browse,
    curating,
    errors,
    iiif,
    images,
    login,
    maps,
    reader,
    search,
    security,
    sitemap,
    wording,
)
from web.context import Site, changed_url
from web.forms import local_path
from web.likeness import Likeness
from web.runner import JobRunner

# In the wheel, templates and static files lie inside this package; in a checkout, beside it.
PACKAGE = Path(__file__).parent
ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
# The system's own table may be wrong: Windows often calls scripts plain text, which browsers refuse to run.
MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".json": "application/json",
    ".jpg": "image/jpeg",
}


class IdConverter(IntegerConverter):
    regex = r"[1-9][0-9]{0,14}"  # a longer number would overflow SQLite's integers


class HashConverter(BaseConverter):
    regex = r"[0-9a-f]{64}"


def create_app(library: Library, export: Catalogue | None = None) -> Flask:
    """Make the site. With `export`, its pages show only those books, and nothing that needs a server."""
    for suffix, media_type in MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app = Flask(__name__, template_folder=ASSETS / "templates", static_folder=ASSETS / "static")
    app.extensions["enrich"] = Site(library, Likeness(library), JobRunner(library), export)
    app.url_map.converters.update(id=IdConverter, hash=HashConverter)
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True, "undefined": StrictUndefined}
    app.jinja_env.globals.update(settings=LocalProxy(lambda: library.settings), live=export is None)
    security.protect(app, library, lasting_key=export is None)
    app.before_request(_drop_trailing_slash)
    for part in (reader, browse, maps, search, iiif, sitemap, images, login, api, curating, errors, wording):
        app.register_blueprint(part.blueprint)
    return app


def _drop_trailing_slash() -> ResponseReturnValue | None:
    """Lead from an address with a slash too many to the page without it."""
    if not (isinstance(request.routing_exception, NotFound) and request.path.endswith("/")):
        return None
    path, mark, query = changed_url().partition("?")
    target = local_path(path.rstrip("/") + mark + query)
    return redirect(target, 308) if target else None
