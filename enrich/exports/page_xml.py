"""PAGE 2019: regions with their outlines, captions tied to illustrations, and links as user attributes."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from lxml import etree

from enrich.core.geometry import Box, Outline
from enrich.core.regions import Caption, Kind, Region
from enrich.core.subjects import Subject
from enrich.exports.markup import Element, Line, XmlFormat, add, arrange, line_box, line_text
from enrich.exports.records import PageRecord, link_fields
from enrich.library.links import Link

NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
ELEMENTS = {
    Kind.ILLUSTRATION: ("ImageRegion", None),
    Kind.TEXT: ("TextRegion", None),
    Kind.ORNAMENT: ("GraphicRegion", "decoration"),
    Kind.TABLE: ("TableRegion", None),
    Kind.MUSIC: ("MusicRegion", None),
    Kind.STAMP: ("GraphicRegion", "stamp"),
    Kind.HANDWRITING: ("GraphicRegion", "handwritten-annotation"),
    Kind.SEPARATOR: ("SeparatorRegion", None),
}
LINK_FIELDS = ("url", "page_url", "title", "author", "licence", "status", "match")


def build(record: PageRecord) -> Element:
    layout = record.layout
    root = etree.Element(etree.QName(NAMESPACE, "PcGts"), nsmap={None: NAMESPACE})
    _add_metadata(root, record)
    page = add(root, "Page", imageFilename=layout.file, imageWidth=layout.width, imageHeight=layout.height)
    # A caption that two figures share is one region with two relations.
    captions = {r.caption: f"caption{n}" for n, r in enumerate(layout.regions) if r.caption}
    if captions:
        _add_relations(page, layout.regions, captions)
    transcript = arrange(record.words, layout.regions)
    for place, region in enumerate(layout.regions):
        element = _add_region(page, f"region{place}", region)
        _add_attributes(element, _enrichment(record.links.get(place, ()), record.subjects.get(place, ())))
        _add_lines(element, transcript.by_region.get(place, ()))
    for number, lines in enumerate(transcript.loose):
        _add_lines(
            _add_region(page, f"text{number}", Region(Kind.TEXT, Box.around(map(line_box, lines)))), lines
        )
    for caption, name in captions.items():
        _add_caption(page, name, caption)
    return root


def _add_metadata(root: Element, record: PageRecord) -> None:
    metadata, now = add(root, "Metadata"), datetime.now(UTC).isoformat(timespec="seconds")
    for tag, text in (("Creator", "Enrich"), ("Created", now), ("LastChange", now)):
        add(metadata, tag, text)
    _add_attributes(metadata, {**record.details, "printed page number": record.label})


def _add_relations(page: Element, regions: Sequence[Region], captions: Mapping[Caption, str]) -> None:
    relations = add(page, "Relations")
    for place, region in enumerate(regions):
        if region.caption:
            relation = add(relations, "Relation", id=f"relation{place}", type="link")
            add(relation, "SourceRegionRef", regionRef=captions[region.caption])
            add(relation, "TargetRegionRef", regionRef=f"region{place}")


def _add_region(page: Element, name: str, region: Region) -> Element:
    tag, subtype = ELEMENTS[region.kind]
    orientation = region.rotation - 360 if region.rotation > 180 else region.rotation
    element = add(page, tag, id=name, type=subtype, orientation=orientation or None)
    _add_coords(element, region.outline or region.box.corners)
    return element


def _enrichment(links: Sequence[Link], subjects: Sequence[Subject]) -> dict[str, object]:
    fields = enumerate(map(link_fields, links), start=1)
    attributes = {f"link{n}.{key}": link[key] for n, link in fields for key in LINK_FIELDS}
    for number, subject in enumerate(subjects, start=1):
        attributes |= {f"subject{number}.name": subject.name, f"subject{number}.id": subject.wikidata}
    return attributes


def _add_lines(region: Element, lines: Sequence[Line]) -> None:
    for number, words in enumerate(lines):
        line = add(region, "TextLine", id=f"{region.get('id')}.line{number}")
        _add_coords(line, line_box(words).corners)
        for place, word in enumerate(words):
            element = add(line, "Word", id=f"{line.get('id')}.word{place}")
            _add_coords(element, word.box.corners)
            _add_text(element, word.text)
        _add_text(line, line_text(words))
    if lines:
        _add_text(region, "\n".join(map(line_text, lines)))


def _add_caption(page: Element, name: str, caption: Caption) -> None:
    element = add(page, "TextRegion", id=name, type="caption")
    _add_coords(element, caption.box.corners)
    _add_attributes(element, {"number": caption.number, "credit": caption.credit})
    _add_text(element, caption.text)


def _add_text(element: Element, text: str) -> None:
    add(add(element, "TextEquiv"), "Unicode", text)


def _add_coords(element: Element, outline: Outline) -> None:
    add(element, "Coords", points=" ".join(f"{max(0, x)},{max(0, y)}" for x, y in outline))


def _add_attributes(element: Element, values: Mapping[str, object]) -> None:
    if given := {name: value for name, value in values.items() if value}:
        attributes = add(element, "UserDefined")
        for name, value in given.items():
            add(attributes, "UserAttribute", name=name, type="xsd:string", value=value)


PAGE = XmlFormat(build, b"<Creator>Enrich</Creator>")
