"""ALTO 4.4. It has no captions or relations, so a figure and its tagged caption share a composed block."""

from collections.abc import Sequence
from urllib.parse import quote

from lxml import etree

from enrich.core.geometry import Box
from enrich.core.regions import Caption, Kind, Region
from enrich.core.subjects import Subject
from enrich.exports.markup import Element, Line, XmlFormat, add, arrange, line_box
from enrich.exports.records import PageRecord, credit_line, link_heading
from enrich.library.links import Link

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
    transcript = arrange(record.words, layout.regions)
    for place, region in enumerate(layout.regions):
        name = f"region{place}"
        if lines := transcript.by_region.get(place):
            _add_text(space, name, region.box, lines)
        else:
            links = _add_link_tags(tags, name, record.links.get(place, ()))
            subjects = _add_subject_tags(tags, name, record.subjects.get(place, ()))
            _add_region(space, name, region, " ".join(links + subjects) or None)
    for number, lines in enumerate(transcript.loose):
        _add_text(space, f"text{number}", Box.around(map(line_box, lines)), lines)
    return root


def _add_description(root: Element, record: PageRecord) -> None:
    description = add(root, "Description")
    add(description, "MeasurementUnit", "pixel")
    source = add(description, "sourceImageInformation")
    add(source, "fileName", record.layout.file)
    for name, value in record.details.items():
        add(source, "documentIdentifier", value, documentIdentifierLocation=name)


def _add_link_tags(tags: Element, region_name: str, links: Sequence[Link]) -> list[str]:
    """Add a tag for each link, and return their ids."""
    names = [f"{region_name}.link{number}" for number in range(1, len(links) + 1)]
    for name, link in zip(names, links, strict=True):
        uri = quote(link.candidate.page_url or link.candidate.url, safe=URI_PUNCTUATION)
        label = f"{link_heading(link)}: {credit_line(link)}"
        add(tags, "OtherTag", ID=name, TYPE="link", LABEL=label, DESCRIPTION=link.match, URI=uri)
    return names


def _add_subject_tags(tags: Element, region_name: str, subjects: Sequence[Subject]) -> list[str]:
    names = [f"{region_name}.subject{number}" for number in range(1, len(subjects) + 1)]
    for name, subject in zip(names, subjects, strict=True):
        add(tags, "NamedEntityTag", ID=name, TYPE=subject.category, LABEL=subject.name, URI=subject.wikidata)
    return names


def _add_text(space: Element, name: str, box: Box, lines: Sequence[Line]) -> None:
    block = add(space, "TextBlock", ID=name, **_position(box))
    for words in lines:
        line = add(block, "TextLine", **_position(line_box(words)))
        for place, word in enumerate(words):
            if place:
                add(line, "SP")
            add(line, "String", CONTENT=word.text, **_position(word.box))


def _add_region(space: Element, name: str, region: Region, tag_ids: str | None) -> None:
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
                TAGREFS=tag_ids,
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


ALTO = XmlFormat(build, b'<StructureTag ID="caption" LABEL="caption"/>')
