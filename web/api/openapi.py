"""The OpenAPI document. The tests hold every route and every reply against it."""

import re
from importlib.metadata import version
from typing import Any

from enrich.core.matches import Match, Medium
from enrich.core.subjects import PictureType, Place
from enrich.library.links import Status
from web.search import FoundBy

Json = dict[str, Any]

DEFAULT_PER_PAGE = 50
MAX_PER_PAGE = 200


def _of(kind: str, description: str = "") -> Json:
    """`string?` may be null."""
    types = [kind[:-1], "null"] if kind.endswith("?") else kind
    return {"type": types, **({"description": description} if description else {})}


def _named(schema: str) -> Json:
    return {"$ref": f"#/components/schemas/{schema}"}


def _list(items: Json) -> Json:
    return {"type": "array", "items": items}


def _object(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _extended(schema: Json, **properties: Json) -> Json:
    return _object(**schema["properties"], **properties)


def _paged(schema: str) -> Json:
    following = _of("string?", "The URL of the next batch, or null after the last.")
    return _object(items=_list(_named(schema)), page=INTEGER, next=following)


TEXT, OPTIONAL_TEXT, INTEGER = _of("string"), _of("string?"), _of("integer")
COORDINATES = _of("array?", "Latitude and longitude.") | {"items": _of("number")}
BOX = _list(INTEGER) | {"description": "x, y, width and height in the scan's pixels."}
SITE_URL = _of("string", "The lasting address of its page on the site.")

SCHEMAS = {
    "Image": _object(url=TEXT, thumbnail_url=TEXT, width=INTEGER, height=INTEGER),
    "Book": _object(
        name=_of("string", "Short and lasting."),
        title=TEXT,
        **dict.fromkeys(("author", "year", "shelfmark", "rights", "credit", "language"), OPTIONAL_TEXT),
        identifier=_of("string?", "In the library's catalogue."),
        pages=INTEGER,
        illustrations=INTEGER,
        manifest_url=_of("string", "IIIF Presentation 3."),
        site_url=SITE_URL,
    ),
    "Page": _object(
        id=INTEGER,
        book=TEXT,
        number=_of("integer", "From 1, through the book."),
        label=_of("string?", "The printed page number."),
        width=_of("integer", "Of the scan, whose pixels boxes are in. The image may be smaller."),
        height=INTEGER,
        image=_named("Image"),
        illustrations=_list(INTEGER),
        site_url=SITE_URL,
    ),
    "Illustration": _object(
        id=INTEGER,
        book=TEXT,
        page=_of("integer", "The page's number, from 1 through the book."),
        page_id=INTEGER,
        bbox=BOX,
        rotation=_of("integer", "The clockwise turn that sets it upright. The image is upright already."),
        **dict.fromkeys(("caption", "credit", "figure_number"), OPTIONAL_TEXT),
        picture={"enum": list(PictureType)},
        subjects=_list(_named("Subject")) | {"description": "Best first. Doubtful ones are left out."},
        coordinates=COORDINATES | {"description": "Where it lies on the map: latitude and longitude."},
        image=_named("Image"),
        links_url=TEXT,
        site_url=SITE_URL,
    ),
    "Subject": _object(
        name=_of("string", "Written out and mended."),
        id=_of("string?", "Of its Wikidata entity."),
        **{"is": {"enum": ["individual", "kind"]}},
        coordinates=COORDINATES,
        confidence=_of("number", "The probability that the picture shows it, from 0.5 to 1."),
        named_by=_object(
            how={"enum": list(Place)},
            page=_of("integer?", "The number of the page that holds the words."),
            text=_of("string", "As it was read."),
        )
        | _of("object?", "Where the book names it."),
        figures=_list(_object(number=OPTIONAL_TEXT, bbox=BOX)) | {"description": "Where it is on a plate."},
        key=_of("string", "What the illustrations of this subject share, in any book."),
        part=_of("string?", "The part of it that is shown."),
        **dict.fromkeys(
            ("latin", "label", "description", "wikipedia_url", "openstreetmap_url"), OPTIONAL_TEXT
        ),
        site_url=SITE_URL,
    ),
    "Link": _object(
        id=INTEGER,
        illustration=INTEGER,
        title=TEXT,
        **dict.fromkeys(("author", "licence", "licence_url"), OPTIONAL_TEXT),
        source=TEXT,
        source_url=_of("string?", "Null for the library's own photographs."),
        source_gone=_of("boolean", "The page at source_url no longer exists."),
        status={"enum": [Status.APPROVED, Status.SUGGESTED]},
        match={"enum": [Match.SAME, Match.SIMILAR], "description": "The thing itself, or only like it."},
        reasons=_list(TEXT),
        subject=_of("integer?", "The place of its subject in the illustration's subjects, from 0."),
        camera=COORDINATES | {"description": "Where it was taken, if its public source says so."},
        lead=_of("boolean", "A curator put it first."),
        medium={
            "enum": list(Medium),
            "description": "A photograph of today, an old print, or the same picture.",
        },
        score=_of("number", "Orders the suggestions of one illustration."),
        confidence=_of("number?", "The chance that it shows the same thing, where the ranker can tell."),
        image=_named("Image"),
        site_url=SITE_URL,
    ),
    "Alike": _object(illustrations=_list(_named("NearIllustration")), links=_list(_named("NearLink"))),
    "Error": _object(error=TEXT),
}
SCHEMAS["Hit"] = _extended(SCHEMAS["Illustration"], found_by={"enum": list(FoundBy)})
LOOKS_ALIKE = _of("boolean", "False where it is only the nearest that the library has.")
SCHEMAS["NearIllustration"] = _extended(SCHEMAS["Illustration"], looks_alike=LOOKS_ALIKE)
SCHEMAS["NearLink"] = _extended(SCHEMAS["Link"], looks_alike=LOOKS_ALIKE)
SCHEMAS["Passage"] = _extended(
    SCHEMAS["Page"],
    excerpt=TEXT,
    marks=_list(_list(INTEGER)) | {"description": "The boxes of the words that were found."},
)

PAGING = [
    {"name": "page", "in": "query", "schema": INTEGER | {"minimum": 1, "default": 1}},
    {
        "name": "per_page",
        "in": "query",
        "schema": INTEGER | {"minimum": 1, "maximum": MAX_PER_PAGE, "default": DEFAULT_PER_PAGE},
    },
]
WORDS = {"name": "q", "in": "query", "required": True, "schema": TEXT}
NARROWING = [
    {"name": "type", "in": "query", "schema": {"enum": list(PictureType)}},
    {"name": "decade", "in": "query", "schema": _of("string", "Of the book, such as 1890, or undated.")},
    {"name": "subject", "in": "query", "schema": _of("string", "A subject's key.")},
]
PICTURE = {"multipart/form-data": {"schema": _object(picture=TEXT | {"contentMediaType": "image/*"})}}

READINGS = {
    "/books": ("The published books, by title", _paged("Book")),
    "/books/{name}": ("A book", _named("Book")),
    "/books/{name}/pages": ("A book's pages, in order", _paged("Page")),
    "/books/{name}/illustrations": ("A book's illustrations, in order", _paged("Illustration")),
    "/pages/{page_id}": ("A page", _named("Page")),
    "/illustrations/{illustration_id}": ("An illustration", _named("Illustration")),
    "/illustrations/{illustration_id}/links": (
        "Its links, best first. None: no good match yet",
        _paged("Link"),
    ),
    "/illustrations/{illustration_id}/similar": ("What looks like it, nearest first", _named("Alike")),
    "/subjects/{key}/illustrations": ("A subject's illustrations, oldest first", _paged("Illustration")),
    "/search": (
        "Illustrations by caption, subject and what they show; pages by their text; books by title",
        _extended(_paged("Hit"), pages=_list(_named("Passage")), books=_list(_named("Book"))),
    ),
}


def document(base_url: str) -> Json:
    paths = {path: {"get": _operation(path, *reading)} for path, reading in READINGS.items()}
    paths["/search"]["get"]["parameters"] += [WORDS, *NARROWING]
    by_picture = _operation("", "What looks like a picture, nearest first", _named("Alike"))
    paths["/search/picture"] = {"post": by_picture | {"requestBody": {"required": True, "content": PICTURE}}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Enrich", "version": version("enrich-books")},
        "servers": [{"url": f"{base_url}/api"}],
        "paths": paths,
        "components": {"schemas": SCHEMAS},
    }


def _operation(path: str, summary: str, reply: Json) -> Json:
    in_path = [
        {"name": name, "in": "path", "required": True, "schema": INTEGER if name.endswith("_id") else TEXT}
        for name in re.findall(r"{(\w+)}", path)
    ]
    return {
        "summary": summary,
        "parameters": in_path + (PAGING if "next" in reply.get("properties", ()) else []),
        "responses": {"200": _reply(summary, reply), "default": _reply("What went wrong", _named("Error"))},
    }


def _reply(description: str, schema: Json) -> Json:
    return {"description": description, "content": {"application/json": {"schema": schema}}}
