"""ALTO 4.4. It has no captions or relations, so a figure and its tagged caption share a composed block."""

from collections.abc import Sequence
from urllib.parse import quote

from lxml import etree

from enrich.exports.markup import Element, XmlFormat, add
from enrich.exports.records import PageRecord, credit_line
from enrich.geometry import Box
from enrich.library.links import Link
from enrich.regions import Caption, Kind, Region

NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
URI_PUNCTUATION = "%/:?#@!$&'()*+,;="


def build(record: PageRecord) -> Element:
    layout = record.layout
    root = etree.Element(etree.QName(NAMESPACE, "alto"), SCHEMAVERSION="4.4", nsmap={None: NAMESPACE})
    _add_description(root, record)
    tags = add(root, "Tags")
    add(tags, "StructureTag", ID="caption", LABEL="caption")
    page = add(
        add(root, "Layout"),
        "Page",
        ID="page",
        PHYSICAL_IMG_NR=record.number_in_book or layout.number,
        PRINTED_IMG_NR=record.label,
        WIDTH=layout.width,
        HEIGHT=layout.height,
    )
    space = add(page, "PrintSpace", **_position(Box(0, 0, layout.width, layout.height)))
    for place, region in enumerate(layout.regions):
        name = f"region{place}"
        _add_region(space, name, region, _add_link_tags(tags, name, record.links.get(place, ())))
    return root


def _add_description(root: Element, record: PageRecord) -> None:
    description = add(root, "Description")
    add(description, "MeasurementUnit", "pixel")
    source = add(description, "sourceImageInformation")
    add(source, "fileName", record.layout.file)
    for name, value in record.details.items():
        add(source, "documentIdentifier", value, documentIdentifierLocation=name)


def _add_link_tags(tags: Element, region_name: str, links: Sequence[Link]) -> str | None:
    """Returns their ids, as TAGREFS takes them."""
    names = [f"{region_name}.link{number}" for number in range(1, len(links) + 1)]
    for name, link in zip(names, links, strict=True):
        uri = quote(link.candidate.page_url or link.candidate.url, safe=URI_PUNCTUATION)
        add(tags, "OtherTag", ID=name, TYPE="link", LABEL=credit_line(link), URI=uri)
    return " ".join(names) or None


def _add_region(space: Element, name: str, region: Region, link_tags: str | None) -> None:
    place = {"ID": name, **_position(region.box)}
    match region.kind:
        case Kind.TEXT | Kind.HANDWRITING:
            add(space, "TextBlock", **place)
        case Kind.SEPARATOR:
            add(space, "GraphicalElement", **place)
        case Kind.ILLUSTRATION:
            if caption := region.caption:
                whole = _position(Box.around([region.box, caption.box]))
                space = add(space, "ComposedBlock", ID=f"{name}.figure", TYPE="illustration", **whole)
            # ALTO's ROTATION says how far anticlockwise the block lies, which is the clockwise turn to undo.
            add(
                space,
                "Illustration",
                **place,
                TYPE=region.kind,
                ROTATION=region.rotation or None,
                TAGREFS=link_tags,
            )
            if caption:
                _add_caption(space, f"{name}.caption", caption)
        case _:
            add(space, "ComposedBlock", **place, TYPE=region.kind)


def _add_caption(figure: Element, name: str, caption: Caption) -> None:
    block = add(figure, "TextBlock", ID=name, **_position(caption.box), TAGREFS="caption")
    for text in (caption.number, caption.text, caption.credit):
        if words := (text or "").split():
            line = add(block, "TextLine")
            for place, word in enumerate(words):
                if place:
                    add(line, "SP")
                add(line, "String", CONTENT=word)


def _position(box: Box) -> dict[str, int]:
    return {"HPOS": box.x, "VPOS": box.y, "WIDTH": box.width, "HEIGHT": box.height}


ALTO = XmlFormat(build)
