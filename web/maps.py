"""The map of the library and of a book: its list of places, its pins, and the files of Leaflet."""

from dataclasses import dataclass
from typing import Any

from flask import Blueprint, Response, abort, jsonify, render_template, request, send_from_directory
from xstatic.pkg import leaflet

from enrich.exports.geojson import book_features, feature_collection
from enrich.exports.records import published_links
from enrich.library.browsing import today_link
from enrich.library.catalogue import Catalogue
from enrich.library.links import Link
from enrich.library.paging import Window
from enrich.library.places import Area, Atlas, Location
from web.cards import Card, make_cards
from web.context import LARGEST_NUMBER, base_url, catalogue, found, library, site, window
from web.reader import book_tab

PLACES_AT_ONCE = 24

blueprint = Blueprint("maps", __name__)


@dataclass(frozen=True)
class Sight:
    """An entry of the list of places: an illustration, then and today."""

    location: Location
    card: Card
    today: Link | None


@blueprint.get("/map")
def of_library() -> str:
    return render_template("reader/map.html", book=None, **_places(Atlas(catalogue())))


@blueprint.get("/books/<name>/map")
def of_book(name: str) -> str:
    book = found(catalogue().book(name))
    return book_tab("reader/book_map.html", book, **_places(Atlas(catalogue(), book.id)))


def _places(atlas: Atlas) -> dict[str, Any]:
    """Return what a map's page shows. A static copy lists every place, and makes its pins from them."""
    area = _asked_area()
    batch = atlas.locations(Window(1, LARGEST_NUMBER) if site().export else window(PLACES_AT_ONCE), area)
    illustrations = catalogue().illustrations([each.illustration_id for each in batch.items])
    cards = {card.illustration.id: card for card in make_cards(library(), illustrations)}
    sights = [
        Sight(each, card, today_link(published_links(library(), card.illustration)))
        for each in batch.items
        if (card := cards.get(each.illustration_id))
    ]
    return {"batch": batch, "sights": sights, "area": area, "bounds": area or atlas.extent()}


@blueprint.get("/map/pins")
def pins() -> dict[str, Any]:
    book = found(catalogue().book(request.args["book"])) if request.args.get("book") else None
    atlas = Atlas(catalogue(), book.id if book else None)
    return {"pins": [pin._asdict() for pin in atlas.pins(_asked_area() or Area())]}


@blueprint.get("/books/<name>/places.geojson")
def geojson(name: str) -> Response:
    book = found(Catalogue(library()).book(name))
    response = jsonify(feature_collection(book_features(library(), book, base_url())))
    response.headers.update({"Content-Type": "application/geo+json", "Access-Control-Allow-Origin": "*"})
    return response


@blueprint.get("/static/leaflet/<path:leaflet_file>")
def leaflet_files(leaflet_file: str) -> Response:
    return send_from_directory(leaflet.BASE_DIR, leaflet_file)


def _asked_area() -> Area | None:
    if not (text := request.args.get("area")):
        return None
    try:
        south, west, north, east = map(float, text.split(","))
    except ValueError:
        south = west = north = east = float("nan")
    if not (-90 <= south <= north <= 90 and -180 <= west <= east <= 180):
        abort(400, "An area is its south, west, north and east edges in degrees, with commas between them.")
    return Area(south, west, north, east)
