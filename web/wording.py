"""What templates need in order to put records into words and addresses."""

from typing import NamedTuple
from urllib.parse import quote, urlsplit

from flask import Blueprint, g, request

from enrich.core.geometry import Box
from enrich.core.http.guard import is_web_url
from enrich.core.plurals import counted
from enrich.core.subjects import Place, Subject
from enrich.exports.records import MEDIA, link_heading, subject_name
from enrich.library.browsing import has_printed_numbers, is_public, page_at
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

NAMES_IN_TITLE = 3
NAMINGS = {
    Place.CAPTION: "Named in the caption",
    Place.LETTERING: "Named in the picture’s lettering",
    Place.LEGEND: "Named in the legend",
    Place.FACING: "Named on the facing page",
    Place.LIST: "Named in the book’s list of pictures",
    Place.TEXT: "Named in the text",
    Place.CATALOGUE: "Named in the library’s catalogue",
    Place.REPRINT: "Named in another book that prints it",
    Place.CURATOR: "Named by a curator",
}

blueprint = Blueprint("wording", __name__)
for wording in (absolute, counted, iso_code, link_heading, subject_name):
    blueprint.add_app_template_filter(wording)
blueprint.add_app_template_global(changed_url)
blueprint.add_app_template_test(is_public, "public")


class Naming(NamedTuple):
    words: str
    page_id: int | None  # of the page that holds the name, where that is not the picture's own


@blueprint.app_template_filter()
def naming(subject: Subject, illustration: Illustration) -> Naming | None:
    """Say where the book names a subject."""
    if not (mention := subject.named_by):
        return None
    elsewhere = mention.page not in (None, illustration.page_number) and mention.how is not Place.REPRINT
    page = page_at(library(), illustration.book_id, mention.page or 0) if elsewhere else None
    return Naming(NAMINGS[mention.how], page.id if page else None)


@blueprint.app_template_filter()
def view_box(illustration: Illustration) -> str:
    """Return the SVG view box of an upright illustration, in its page's pixels."""
    width, height = illustration.box.width, illustration.box.height
    return f"0 0 {height} {width}" if illustration.rotation % 180 else f"0 0 {width} {height}"


@blueprint.app_template_filter()
def frames(subject: Subject, illustration: Illustration) -> list[Box]:
    """Return the boxes of a subject's figures within the illustration's `view_box`."""
    plate = illustration.box
    boxes = [figure.box.intersection(plate).moved(-plate.x, -plate.y) for figure in subject.figures]
    for turn in range(illustration.rotation // 90):
        height = plate.width if turn % 2 else plate.height
        boxes = [Box(height - box.bottom, box.x, box.height, box.width) for box in boxes]
    return [box for box in boxes if box.area]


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
    """Return what an illustration is called: its caption, or else its subjects."""
    names = [subject_name(subject) for subject in illustration.subjects if is_public(subject)]
    if len(names) > NAMES_IN_TITLE:
        names[NAMES_IN_TITLE - 1 :] = [f"and {len(names) - NAMES_IN_TITLE + 1} more"]
    named = ", ".join(names)
    return illustration.caption or named or illustration.figure_number or "Illustration without a caption"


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
