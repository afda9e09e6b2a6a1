"""A library's books, or segmented pages, in; files in standard formats out. One module per format.

Start with `jsonl`, the simplest, and the `records` that the formats share.
"""

from importlib.metadata import entry_points

# Each entry is called as `write(library, books, out)`.
BOOK_FORMATS = {
    "jsonl": "enrich.exports.jsonl:write_books",
    "csv": "enrich.exports.spreadsheet:write_books",
    "corrections": "enrich.exports.spreadsheet:write_corrections",
    "iiif": "enrich.exports.iiif:write_books",
    "geojson": "enrich.exports.geojson:write_books",
    "page": "enrich.exports.page_xml:PAGE.write_books",
    "alto": "enrich.exports.alto:ALTO.write_books",
    **{entry.name: entry.value for entry in entry_points(group="enrich.exports")},  # `web` adds "site"
}

# Each entry is called as `write(layouts, count, out)`, where `count` is the most layouts there can be.
LAYOUT_FORMATS = {
    "jsonl": "enrich.exports.jsonl:write_layouts",
    "coco": "enrich.exports.coco:write_layouts",
    "page": "enrich.exports.page_xml:PAGE.write_layouts",
    "alto": "enrich.exports.alto:ALTO.write_layouts",
}
