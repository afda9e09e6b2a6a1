"""What templates need in order to put records into words and addresses."""

from urllib.parse import quote, urlsplit

from flask import Blueprint, g, request

from enrich.core.http.guard import is_web_url
from enrich.core.plurals import counted
from enrich.exports.records import MEDIA, link_heading, subject_name
from enrich.library.browsing import has_printed_numbers
from enrich.library.illustrations import Illustration
from enrich.library.images import StoredImage
from enrich.library.links import Link
from enrich.library.pages import StoredPage
from enrich.text.languages import iso_code
from web.context import absolute, changed_url, library
from web.security import allowed_megabytes

SOURCES = {
    "commons": "Wikimedia Commons",
    "wikidata": "Wikimedia Commons",
    "openverse": "Openverse",
    "europeana": "Europeana",
    "inaturalist": "iNaturalist",
}

blueprint = Blueprint("wording", __name__)
for wording in (absolute, counted, iso_code, link_heading, subject_name):
    blueprint.add_app_template_filter(wording)
blueprint.add_app_template_global(changed_url)


@blueprint.app_template_global()
def own_url() -> str:
    """The page's lasting address, without a reader's search."""
    batch = request.args.get("page", 1, type=int)
    return absolute(quote(request.script_root + request.path)) + (f"?page={batch}" if batch > 1 else "")


@blueprint.app_template_filter()
def web_url(url: str | None) -> str | None:
    """Only http and https reach a page: never a script, nor a file on the server."""
    return url if url and is_web_url(url) else None


@blueprint.app_template_filter()
def source_url(link: Link) -> str | None:
    return web_url(link.candidate.page_url) or web_url(link.candidate.url)


@blueprint.app_template_filter()
def source_name(link: Link) -> str:
    host = urlsplit(source_url(link) or "").hostname or ""
    own = "The library’s own collection" if link.candidate.source == "folder" else "Added by a curator"
    return SOURCES.get(link.candidate.source) or host.removeprefix("www.") or own


@blueprint.app_template_filter()
def medium_label(link: Link) -> str | None:
    return MEDIA.get(link.medium)


@blueprint.app_template_filter()
def caption(illustration: Illustration) -> str:
    return illustration.caption or illustration.figure_number or "Illustration without a caption"


@blueprint.app_template_filter()
def page_name(page: StoredPage) -> str:
    return name_page(page.label, page.number, page.book_id)


def name_page(label: str | None, number: int, book_id: int) -> str:
    """Where a book has printed numbers, a plate without one must not take the name of another page."""
    if label:
        return f"Page {label}"
    numbered = g.setdefault("numbered_books", {})
    if book_id not in numbered:
        numbered[book_id] = has_printed_numbers(library(), book_id)
    return f"Scan {number}" if numbered[book_id] else f"Page {number}"


@blueprint.app_template_test()
def upright(image: StoredImage) -> bool:
    return image.height > image.width


@blueprint.app_template_filter()
def moment(timestamp: str) -> str:
    return f"{timestamp[:10]} {timestamp[11:16]} UTC"


@blueprint.app_template_filter()
def upload_limit(path: str) -> int:
    return allowed_megabytes(path, library().settings)
