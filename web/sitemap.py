"""What search engines ask for: robots.txt and the sitemap."""

from math import ceil

from flask import Blueprint, Response, abort, render_template, request, url_for

from enrich.library.catalogue import Catalogue, SitemapEntry, count_entries, entries
from web.context import absolute, library, window

ADDRESSES_PER_FILE = 10_000  # the protocol allows 50,000
ARGUMENTS = {"book": "name", "subject": "key", "illustration": "illustration_id", "page": "page_id"}
NOT_FOR_ROBOTS = ("/curate/", "/login", "/search", "/links/", "/illustrations/*/similar", "/map/pins")

blueprint = Blueprint("sitemap", __name__)


@blueprint.get("/robots.txt")
def robots() -> Response:
    rules = [f"Disallow: {request.script_root}{path}" for path in NOT_FOR_ROBOTS]
    lines = ["User-agent: *", *rules, f"Sitemap: {absolute(url_for('.sitemap'))}", ""]
    return Response("\n".join(lines), mimetype="text/plain")


@blueprint.get("/sitemap.xml")
def sitemap() -> Response:
    """A large library's is an index of several."""
    public, wanted = Catalogue(library()), window(ADDRESSES_PER_FILE)
    if "page" not in request.args and (files := ceil(count_entries(public) / ADDRESSES_PER_FILE)) > 1:
        return _listing("sitemapindex", "sitemap", [url_for(".sitemap", page=n + 1) for n in range(files)])
    paths = [url_for("reader.shelf")] if wanted.number == 1 else []
    return _listing("urlset", "url", paths + list(map(_path, entries(public, wanted))) or abort(404))


def _path(entry: SitemapEntry) -> str:
    return url_for(f"reader.{entry.kind}", **{ARGUMENTS[entry.kind]: entry.key})  # type: ignore[arg-type]


def _listing(root: str, item: str, paths: list[str]) -> Response:
    document = render_template("reader/sitemap.xml", root=root, item=item, urls=map(absolute, paths))
    return Response(document, mimetype="application/xml")
