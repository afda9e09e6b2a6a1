"""GeoJSON (RFC 7946): a point for each illustration that has a place on the map."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from enrich.exports.jsonl import json_bytes
from enrich.exports.output import open_output
from enrich.exports.records import published_links
from enrich.library import Library
from enrich.library.books import Book
from enrich.library.browsing import public_subjects, today_link
from enrich.library.illustrations import book_illustrations
from enrich.library.links import Link
from enrich.library.places import Location, book_locations

Json = dict[str, Any]

LOCAL_SITE = "http://127.0.0.1:8000"  # where `enrich serve` answers, for want of the setting public_url


def write_books(library: Library, books: Sequence[Book], out: Path | None) -> None:
    site = (library.settings.public_url or LOCAL_SITE).rstrip("/")
    places = feature_collection(feature for book in books for feature in book_features(library, book, site))
    with open_output(out) as file:
        file.write(json_bytes(places, indent=1))


def book_features(library: Library, book: Book, site: str) -> Iterator[Json]:
    """Yield the book's places in reading order, with what readers see of each illustration."""
    locations = book_locations(library, book.id)
    for illustration in book_illustrations(library, book.id):
        if location := locations.get(illustration.id):
            today = today_link(published_links(library, illustration))
            properties = {
                "name": location.name,
                "caption": illustration.caption,
                "subjects": [subject.name for subject in public_subjects(illustration).values()],
                "book": book.name,
                "title": book.title,
                "year": book.year,
                "page": illustration.page_number,
                "url": f"{site}/illustrations/{illustration.id}",
                "image": f"{site}/images/{illustration.image.hash}.jpg",
                **_photograph(today, site),
            }
            yield {"id": illustration.id, **feature(location, properties)}


def _photograph(link: Link | None, site: str) -> Json:
    """Return the photograph of today as flat properties, since map programs show them as a table."""
    return {
        "today_image": link and f"{site}/images/{link.image.hash}.jpg",
        "today_author": link and link.candidate.author,
        "today_licence": link and link.candidate.licence,
    }


def feature(location: Location, properties: Json) -> Json:
    point = {"type": "Point", "coordinates": [location.longitude, location.latitude]}
    return {"type": "Feature", "properties": properties, "geometry": point}


def feature_collection(features: Iterable[Json]) -> Json:
    return {"type": "FeatureCollection", "features": list(features)}
