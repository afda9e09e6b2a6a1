"""Reading labelled pages from a COCO file, PAGE files, or a folder of such collections."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from lxml import etree

from enrich.core.errors import InputError, UsageError
from enrich.core.geometry import Box, Outline
from enrich.core.regions import Caption, Kind, Region
from enrich.core.textfiles import read_text
from enrich.research.labels import MAX_SIDE, LabelledPage

# Beside our own names, those of PubLayNet, DocLayNet and the usual labelling projects.
COCO_KINDS = {kind.value: kind for kind in Kind} | {
    **dict.fromkeys(("figure", "picture", "image", "photo", "photograph", "drawing"), Kind.ILLUSTRATION),
    **dict.fromkeys(("caption", "title", "list", "paragraph", "heading", "footnote"), Kind.TEXT),
}
UNKNOWN_PLACE = Box(0, 0, 0, 0)  # a typed caption is scored by its words alone

Record = Mapping[str, Any]

# By element and `type`, or else by element alone.
PAGE_KINDS = {
    "ImageRegion": Kind.ILLUSTRATION,
    "LineDrawingRegion": Kind.ILLUSTRATION,
    "ChartRegion": Kind.ILLUSTRATION,
    "MapRegion": Kind.ILLUSTRATION,
    "GraphicRegion": Kind.ILLUSTRATION,
    "GraphicRegion decoration": Kind.ORNAMENT,
    "GraphicRegion frame": Kind.ORNAMENT,
    "GraphicRegion logo": Kind.ORNAMENT,
    "GraphicRegion letterhead": Kind.ORNAMENT,
    "GraphicRegion stamp": Kind.STAMP,
    "GraphicRegion barcode": Kind.STAMP,
    "GraphicRegion handwritten-annotation": Kind.HANDWRITING,
    "GraphicRegion signature": Kind.HANDWRITING,
    "GraphicRegion punch-hole": None,
    "GraphicRegion paper-grow": None,
    "TextRegion": Kind.TEXT,
    "TextRegion drop-capital": Kind.ORNAMENT,
    "MathsRegion": Kind.TEXT,
    "TableRegion": Kind.TABLE,
    "MusicRegion": Kind.MUSIC,
    "SeparatorRegion": Kind.SEPARATOR,
}
LABEL_FOLDER = re.compile(r"page|xml|gt|truth|ocr-d-.*", re.IGNORECASE)  # lies inside the book's folder

Element = Any

Skip = Callable[[InputError], None]


def is_coco(path: Path) -> bool:
    """Judged by its words alone, so that a damaged label file is reported and not passed over."""
    text = read_text(path)
    return path.name == "truth.json" or all(f'"{key}"' in text for key in ("images", "annotations"))


def read_coco(path: Path) -> list[LabelledPage]:
    """The pages of one collection, which is named after the file's folder."""
    try:
        return _coco_pages(json.loads(read_text(path)), path)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: this is not valid JSON: {error}.") from error
    except KeyError as error:
        raise InputError(f"{path}: these are not COCO labels: the field {error} is missing.") from error
    except (TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{path}: these are not COCO labels: {error}.") from error


def _coco_pages(coco: Record, path: Path) -> list[LabelledPage]:
    names = {str(category["id"]): _plain(category["name"]) for category in coco["categories"]}
    if Kind.ILLUSTRATION not in map(COCO_KINDS.get, names.values()):
        raise InputError(f"{path}: no category is named 'illustration', only: {', '.join(names.values())}.")
    regions: dict[str, list[Region]] = defaultdict(list)
    for annotation in coco["annotations"]:
        if (category := str(annotation["category_id"])) not in names:
            raise ValueError(f"an annotation has the category {category}, which is not listed")
        if kind := COCO_KINDS.get(names[category]):
            regions[str(annotation["image_id"])].append(_coco_region(annotation, kind))
    used = {names[str(annotation["category_id"])] for annotation in coco["annotations"]} | {"illustration"}
    declared = {_plain(name) for image in coco["images"] for name in image.get("labelled", ())}
    if unknown := declared - {*names.values(), *COCO_KINDS}:
        raise ValueError(f"'labelled' names {min(unknown)!r}, which is no category")
    return [_coco_page(image, regions[str(image["id"])], used, path) for image in coco["images"]]


def _coco_page(image: Record, regions: list[Region], used: set[str], path: Path) -> LabelledPage:
    width, height = int(image["width"]), int(image["height"])
    file = find_image(image["file_name"], path.parent)
    complete = {_plain(name) for name in image.get("labelled", used)} - {"caption"}  # only some of the text
    return LabelledPage(
        image=file,
        name=image["file_name"],
        width=width,
        height=height,
        book=str(image.get("book") or book_of(image["file_name"])),
        collection=path.absolute().parent.resolve().name,
        labelled=frozenset(COCO_KINDS[name] for name in complete if name in COCO_KINDS),
        regions=tuple(regions),
        number=int(image.get("page", 1)),
    )


def _coco_region(annotation: Record, kind: Kind) -> Region:
    numbers = [float(number) for number in annotation["bbox"]]
    if len(numbers) != 4 or not all(abs(number) < MAX_SIDE for number in numbers) or min(numbers[2:]) < 0:
        raise ValueError(f"the bbox {annotation['bbox']} is not [x, y, width, height]")
    x, y, width, height = numbers
    typed = annotation.get("caption_text")
    return Region(
        kind,
        Box.from_edges(x, y, x + width, y + height),
        rotation=-int(annotation.get("turned_clockwise") or 0) % 360,
        outline=_coco_outline(annotation.get("segmentation")),
        caption=Caption(UNKNOWN_PLACE, str(typed)) if typed else None,
    )


def _coco_outline(segmentation: Any) -> Outline | None:
    """A single polygon. For a mask, or a region in several pieces, the box stands in."""
    if not isinstance(segmentation, list) or len(segmentation) != 1 or len(segmentation[0]) < 6:
        return None
    numbers = [round(float(number)) for number in segmentation[0]]
    return tuple(zip(numbers[::2], numbers[1::2], strict=False))


def _plain(name: str) -> str:
    return name.strip().lower()


def find_image(name: str, folder: Path) -> Path:
    """The image that a label file names: beside it, in `images/`, one folder up, or from here."""
    written = Path(PureWindowsPath(name).as_posix())
    places = [folder, folder / "images", folder.parent / "images", folder.parent, Path()]
    guesses = [place / file for file in (written, written.name) for place in places]
    return next((guess for guess in guesses if guess.is_file()), guesses[0])


def book_of(name: str) -> str:
    """Where the labels name no book, the image's folder is one, and a loose image is its own."""
    folder = PureWindowsPath(name).parent
    return name if folder.name in ("", "images") else folder.as_posix()


def read_page_xml(path: Path, dataset: Path) -> LabelledPage | None:
    """None for XML of another kind, such as the METS file beside the pages. The folder is the book."""
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True)
    try:
        root = etree.fromstring(read_text(path).lstrip().encode(), parser)
        if etree.QName(root).localname != "PcGts":
            return None
        if (page := root.find("{*}Page")) is None:
            raise ValueError("it has no Page")
        return _page(page, path, dataset)
    except KeyError as error:
        raise InputError(f"{path}: this is not valid PAGE: the attribute {error} is missing.") from error
    except (etree.XMLSyntaxError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: this is not valid PAGE: {error}.") from error


def _page(page: Element, path: Path, dataset: Path) -> LabelledPage:
    width, height = int(page.attrib["imageWidth"]), int(page.attrib["imageHeight"])
    folder = path.absolute().parent
    book = folder.parent if LABEL_FOLDER.fullmatch(folder.name) else folder
    is_grouped = dataset.absolute() in book.parent.parents  # as in DATASET/COLLECTION/BOOK
    return LabelledPage(
        image=find_image(page.attrib["imageFilename"], path.parent),
        name=page.attrib["imageFilename"],
        width=width,
        height=height,
        book=str(book),
        collection=(book.parent if is_grouped else dataset).resolve().name,
        labelled=frozenset(Kind),
        regions=_regions(page),
    )


def _regions(page: Element) -> tuple[Region, ...]:
    captions, regions = _captions(page), []
    for element in page.iterchildren(etree.Element):  # not a table's cells, nor a picture's lettering
        tag = etree.QName(element).localname
        kind = PAGE_KINDS.get(f"{tag} {element.get('type')}", PAGE_KINDS.get(tag))
        if kind and (outline := _outline(element)):
            xs, ys = zip(*outline, strict=True)
            box = Box.from_edges(min(xs), min(ys), max(xs), max(ys))
            shape = outline if len(outline) > 2 else None
            regions.append(Region(kind, box, outline=shape, caption=captions.get(element.get("id"))))
    return tuple(regions)


def _outline(region: Element) -> Outline:
    points = [(point.attrib["x"], point.attrib["y"]) for point in region.iterfind("{*}Coords/{*}Point")]
    for coords in region.iterfind("{*}Coords[@points]"):
        points += [pair.split(",") for pair in coords.get("points").split()]
    return tuple((round(float(x)), round(float(y))) for x, y in points)


def _captions(page: Element) -> dict[str, Caption]:
    """The transcribed captions, by the id of each region that a relation ties to them."""
    texts = {
        region.get("id"): region.findtext("{*}TextEquiv/{*}Unicode")
        for region in page.iterfind(".//{*}TextRegion[@type='caption']")
    }
    captions: dict[str, Caption] = {}
    for relation in page.iterfind("{*}Relations/{*}Relation"):
        ends = [end.get("regionRef") for end in relation.iterfind("*[@regionRef]")]
        if text := next(filter(None, map(texts.get, ends)), None):
            captions |= {end: Caption(UNKNOWN_PLACE, text) for end in ends if end not in texts}
    return captions


def refuse(error: InputError) -> None:
    raise error


def read_dataset(path: Path, skip: Skip = refuse) -> list[LabelledPage]:
    """A COCO file's folder is a collection. PAGE files lie in BOOK/ or in COLLECTION/BOOK/."""
    pages: list[LabelledPage] = []
    for file in [path] if path.is_file() else _label_files(path):
        try:
            if file.suffix.lower() != ".xml":
                pages += read_coco(file)
            elif page := read_page_xml(file, path):
                pages.append(page)
        except InputError as error:
            if file == path:
                raise
            skip(error)
    if not pages:
        raise UsageError(
            f"{path}: there are no labelled pages here. Give a COCO file, or a folder of PAGE files."
        )
    return pages


def _label_files(folder: Path) -> Iterator[Path]:
    for file in sorted(folder.rglob("*")):
        hidden = any(part.startswith(".") for part in file.relative_to(folder).parts)
        suffix = file.suffix.lower()
        if not hidden and file.is_file() and (suffix == ".xml" or (suffix == ".json" and is_coco(file))):
            yield file
