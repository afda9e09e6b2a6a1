"""METS: which files are which page, in what order and under what label, and what the book is called."""

import posixpath
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from urllib.parse import unquote

from enrich.core.filetypes import PAGE_SUFFIXES, split_suffix, suffix_of
from enrich.pages.model import Record
from enrich.pages.package.names import THUMBNAIL, page_name
from enrich.pages.storage import Stored
from enrich.pages.xmlfiles import Element, attribute, children, first_text, named, texts, year_in

METS_ROOTS = ("mets", "oai-pmh")  # the first element of such a file
NO_LABEL = re.compile(r"\W*|uncounted", re.IGNORECASE)
# What HathiTrust and Google say is on a page, as in "IMAGE_ON_PAGE, BLANK". A Roman numeral is no tag.
PAGE_TAGS = re.compile(r"(?![IVXLCDM]+$)[A-Z_]{3,}(\s*,\s*[A-Z_]{3,})*")
AUTHOR_ROLES = frozenset({"aut", "author", "cre", "creator"})


@dataclass(frozen=True)
class MetsPage:
    locations: tuple[str, ...]  # of its images and its ALTO, as the METS file writes them
    label: str | None


@dataclass(frozen=True)
class Mets:
    pages: tuple[MetsPage, ...]
    record: Record


def read_mets(root: Element) -> Mets:
    """Read a METS file's pages and details. The root may be a wrapper, as in a reply of OAI-PMH."""
    mets = next(named(root, "mets"), root)
    return Mets(tuple(_pages(mets)), _record(mets))


def _pages(mets: Element) -> Iterator[MetsPage]:
    files = {attribute(file, "ID"): file for file in named(mets, "file") if _location(file)}
    maps = sorted(named(mets, "structMap"), key=lambda m: "physical" not in attribute(m, "TYPE").lower())
    for division in next(filter(None, (list(_divisions(structure)) for structure in maps)), []):
        pointers = (part for pointer in children(division, "fptr") for part in pointer.iter("{*}*"))
        ids = dict.fromkeys(attribute(pointer, "FILEID") for pointer in pointers)
        own = [files[file_id] for file_id in ids if file_id in files]
        if _are_one_page(own):
            yield MetsPage(tuple(map(_location, own)), _label(division))
        else:
            yield from (MetsPage((_location(file),), None) for file in own)


def _divisions(parent: Element) -> Iterator[Element]:
    """Yield the divisions that point to files, in order."""
    divisions = children(parent, "div")
    if all(re.fullmatch(r"\d{1,9}", attribute(division, "ORDER")) for division in divisions):
        divisions.sort(key=lambda division: int(attribute(division, "ORDER")))
    for division in divisions:
        if children(division, "fptr"):
            yield division
        yield from _divisions(division)


def _are_one_page(files: list[Element]) -> bool:
    """Whether some files are copies of one page.

    Two images of one group and format are two pages, as in a division that stands for a chapter.
    """
    kinds = [(file.getparent(), attribute(file, "USE"), suffix_of(_location(file))) for file in files]
    images = [kind for kind in kinds if kind[2] in PAGE_SUFFIXES]
    return len(set(images)) == len(images)


def _location(file: Element) -> str:
    places = (attribute(place, "href") or attribute(place, "LOCREF") for place in children(file, "FLocat"))
    return min(filter(None, places), key=lambda place: place.startswith("http"), default="")


def _label(division: Element) -> str | None:
    is_page = "page" in attribute(division, "TYPE").lower()
    free_label = attribute(division, "LABEL") if is_page else ""
    label = attribute(division, "ORDERLABEL") or ("" if PAGE_TAGS.fullmatch(free_label) else free_label)
    return None if NO_LABEL.fullmatch(label) or suffix_of(label) in PAGE_SUFFIXES else label[:100]


def _record(mets: Element) -> Record:
    """Read the book's details from MODS, MARC, Dublin Core, or the fields of Goobi and Kitodo.

    The rights are also read as the DFG Viewer reads them.
    """
    described = _own_description(mets)
    for other in list(named(described, "relatedItem")):  # the series, or the journal
        other.clear()
    title = _mods_title(described) or _marc(described, "245", "a") or first_text(named(described, "title"))
    title = title or first_text(_workflow_fields(described, "TitleDocMain"))
    author = (
        _mods_authors(described)
        or _marc(described, "100", "a")
        or "; ".join(texts(named(described, "creator")))
        or "; ".join(filter(None, map(_workflow_person, _workflow_fields(described, "Author"))))
    )
    dates = [
        *texts(named(described, "dateIssued")),
        *texts(_workflow_fields(described, "PublicationYear")),
        _marc(described, "260", "c"),
        _marc(described, "264", "c"),
    ]
    dates += [date for name in ("issued", "dateCreated", "date") for date in texts(named(described, name))]
    conditions = [*named(described, "accessCondition"), *named(mets, "license")]
    terms = [attribute(condition, "href") for condition in conditions] + texts(conditions)
    terms += texts(element for element in named(described, "rights") if not len(element))
    return Record(
        title=title or attribute(mets, "LABEL") or None,
        author=author or None,
        year=next(filter(None, map(year_in, dates)), None),
        rights=min(filter(None, terms), key=lambda text: not text.startswith("http"), default=None),
        credit=first_text(named(mets, "owner")),
        shelfmark=_shelfmark(described),
    )


def _own_description(mets: Element) -> Element:
    """Return the book's description, which the outermost division names. Chapters have their own."""
    sections = {attribute(section, "ID"): section for section in named(mets, "dmdSec")}
    maps = sorted(named(mets, "structMap"), key=lambda m: "logical" not in attribute(m, "TYPE").lower())
    outermost = (d for structure in maps for d in named(structure, "div") if not children(d, "fptr"))
    names = (name for division in outermost for name in attribute(division, "DMDID").split())
    found = [sections[name] for name in names if name in sections] + list(sections.values())
    return found[0] if found else mets.makeelement("dmdSec")


def _mods_title(described: Element) -> str | None:
    for title in sorted(named(described, "titleInfo"), key=lambda info: bool(attribute(info, "type"))):
        if words := texts([*children(title, "nonSort"), *children(title, "title")]):
            return re.sub(r"(?<=['’]) ", "", " ".join(words), count=len(words) - 1) if words[1:] else words[0]
    return None


def _mods_authors(described: Element) -> str:
    authors = []
    for name in (name for mods in named(described, "mods") for name in children(mods, "name")):
        roles = {role.lower().rstrip(".") for role in texts(named(name, "roleTerm"))}
        parts = [part for part in children(name, "namePart") if attribute(part, "type") != "date"]
        parts.sort(key=lambda part: attribute(part, "type") != "family")
        if not roles or roles & AUTHOR_ROLES:
            authors.append(first_text(children(name, "displayForm")) or ", ".join(texts(parts)))
    return "; ".join(filter(None, authors))


def _shelfmark(described: Element) -> str | None:
    named_so = first_text(
        [*named(described, "shelfLocator"), *_workflow_fields(described, "shelfmarksource")]
    )
    call_number = " ".join(_marc(described, "852", code) for code in "hi").strip()
    return named_so or _marc(described, "852", "j") or call_number or None


def _workflow_fields(described: Element, name: str) -> list[Element]:
    return [field for field in named(described, "metadata") if attribute(field, "name") == name]


def _workflow_person(field: Element) -> str | None:
    parts = texts([*children(field, "lastName"), *children(field, "firstName")])
    return first_text(children(field, "displayName")) or ", ".join(parts) or first_text([field])


def _marc(described: Element, tag: str, code: str) -> str:
    fields = (field for field in named(described, "datafield") if attribute(field, "tag") == tag)
    parts = (
        part for field in fields for part in children(field, "subfield") if attribute(part, "code") == code
    )
    return (first_text(parts) or "").rstrip(" /:;,")


class FileFinder:
    """Finds what a METS file points to. Packages are moved and converted, so the path's end is enough."""

    def __init__(self, files: Iterable[Stored]) -> None:
        self._by_ending: dict[tuple[str, ...], list[Stored]] = defaultdict(list)
        for file in files:
            for parts in {_parts(file.path), _parts(split_suffix(file.path)[0])}:
                for start in range(len(parts)):
                    self._by_ending[parts[start:]].append(file)

    def find(self, location: str, folder: str) -> list[Stored]:
        """Return the files at a location, from the METS file's `folder`. Several are copies of one image."""
        plain = re.sub(r"^\w+:/*", "", location.replace("\\", "/"))
        inside = f"{folder}/" if folder else ""
        names = dict.fromkeys((plain, unquote(plain)))
        for name in (*names, *(split_suffix(name)[0] for name in names)):
            parts, whole = _parts(name), _parts(posixpath.join(folder, name))
            for ending in (whole, *(parts[start:] for start in range(len(parts)))):
                found = self._by_ending.get(ending, [])[:100]
                exact = [file for file in found if _parts(file.path) == whole]
                near = exact or [file for file in found if file.path.startswith(inside)]
                if suffix_of(plain) in PAGE_SUFFIXES:  # its OCR may have the same name but for the extension
                    near = [file for file in near if suffix_of(file.path) in PAGE_SUFFIXES] or near
                if (copies := _in_one_place(near)) and _fits(copies[0], parts, ending):
                    return copies
        return []


def _in_one_place(files: list[Stored]) -> list[Stored]:
    """Return the files if they lie in one folder, or in folders of copies such as `master_x` and `x`."""
    if len({posixpath.dirname(file.path) for file in files}) == 1:
        return files
    scans = [file for file in files if not page_name(file.path).roles & THUMBNAIL]
    return scans if len({page_name(file.path).place for file in scans}) == 1 else []


def _fits(file: Stored, wanted: tuple[str, ...], ending: tuple[str, ...]) -> bool:
    """Whether a file can be the one wanted: `vol2/1.tif` is not `vol1/1.tif`, even if only that is there."""
    folders = _parts(file.path)[:-1]
    if len(ending) >= len(wanted) or len(ending) > len(folders):
        return True
    theirs, ours = wanted[-len(ending) - 1], folders[-len(ending)]
    return re.sub(r"\d+", "", theirs) != re.sub(r"\d+", "", ours)


def _parts(path: str) -> tuple[str, ...]:
    parts = posixpath.normpath(unicodedata.normalize("NFC", path).casefold()).split("/")
    return tuple(part for part in parts if part not in ("", ".", ".."))
