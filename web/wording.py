"""What templates need in order to put records into words and addresses."""

from urllib.parse import urlsplit

from flask import Blueprint

from enrich.library.illustrations import Illustration
from enrich.library.links import Link
from enrich.library.pages import StoredPage
from enrich.plurals import counted
from enrich.sources.guard import is_web_url
from index.ranking import Medium
from web.context import changed_url, library
from web.limits import allowed_megabytes

MEDIA = {Medium.PRINT: "Old print", Medium.SAME: "The same illustration"}
SOURCES = {
    "commons": "Wikimedia Commons",
    "wikidata": "Wikimedia Commons",
    "openverse": "Openverse",
    "europeana": "Europeana",
}

blueprint = Blueprint("wording", __name__)
blueprint.add_app_template_filter(counted)
blueprint.add_app_template_global(changed_url)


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
    return name_page(page.label, page.number)


def name_page(label: str | None, number: int) -> str:
    return f"Page {label or number}"


@blueprint.app_template_filter()
def moment(timestamp: str) -> str:
    return f"{timestamp[:10]} {timestamp[11:16]} UTC"


@blueprint.app_template_filter()
def upload_limit(path: str) -> int:
    return allowed_megabytes(path, library().settings)
