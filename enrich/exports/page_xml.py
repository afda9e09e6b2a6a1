"""PAGE 2019: regions with their outlines, captions tied to illustrations, and links as user attributes."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from lxml import etree

from enrich.exports.markup import Element, XmlFormat, add
from enrich.exports.records import PageRecord, link_fields
from enrich.geometry import Outline
from enrich.library.links import Link
from enrich.regions import Caption, Kind, Region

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
LINK_FIELDS = ("url", "page_url", "title", "author", "licence", "status")


def build(record: PageRecord) -> Element:
    layout = record.layout
    root = etree.Element(etree.QName(NAMESPACE, "PcGts"), nsmap={None: NAMESPACE})
    _add_metadata(root, record)
    page = add(root, "Page", imageFilename=layout.file, imageWidth=layout.width, imageHeight=layout.height)
    # A caption that two figures share is one region with two relations.
    captions = {r.caption: f"caption{n}" for n, r in enumerate(layout.regions) if r.caption}
    if captions:
        _add_relations(page, layout.regions, captions)
    for place, region in enumerate(layout.regions):
        _add_region(page, f"region{place}", region, record.links.get(place, ()))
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


def _add_region(page: Element, name: str, region: Region, links: Sequence[Link]) -> None:
    tag, subtype = ELEMENTS[region.kind]
    orientation = region.rotation - 360 if region.rotation > 180 else region.rotation
    element = add(page, tag, id=name, type=subtype, orientation=orientation or None)
    _add_coords(element, region.outline or region.box.corners)
    fields = enumerate(map(link_fields, links), start=1)
    _add_attributes(element, {f"link{n}.{key}": link[key] for n, link in fields for key in LINK_FIELDS})


def _add_caption(page: Element, name: str, caption: Caption) -> None:
    element = add(page, "TextRegion", id=name, type="caption")
    _add_coords(element, caption.box.corners)
    _add_attributes(element, {"number": caption.number, "credit": caption.credit})
    add(add(element, "TextEquiv"), "Unicode", caption.text)


def _add_coords(element: Element, outline: Outline) -> None:
    add(element, "Coords", points=" ".join(f"{max(0, x)},{max(0, y)}" for x, y in outline))


def _add_attributes(element: Element, values: Mapping[str, object]) -> None:
    if given := {name: value for name, value in values.items() if value}:
        attributes = add(element, "UserDefined")
        for name, value in given.items():
            add(attributes, "UserAttribute", name=name, type="xsd:string", value=value)


PAGE = XmlFormat(build)
