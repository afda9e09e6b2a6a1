"""The table that describes a folder's photographs, as spreadsheets save it, and which file each row means."""

import logging
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from enrich.core.errors import InputError
from enrich.core.filetypes import head_of
from enrich.core.folders import files_in
from enrich.core.http.replies import one_line
from enrich.core.tables import MAX_TABLE_BYTES, Table, has_header, plain_cell, read_tables
from enrich.sources.folder.embedded import Description
from enrich.text.words import fold

# The headings of each field, best first, without case, accents and spaces. The first that a row fills counts.
HEADINGS = {
    "file": "sourcefile file filename filepath path imagefile datei dateiname fichier nomdufichier nomefile "
    "archivo image photo photograph identifier",
    "title": "title caption objectname headline xptitle titel titre titolo titulo",
    "author": "author creator photographer artist byline xpauthor contributorauthor contributorphotographer "
    "autor urheber fotograf auteur photographe autore attributionname credit contributor",
    "licence": "licence license rightslicense usageterms rights copyright copyrightnotice "
    "lizenz licenza licencia",
    "licence_url": "licenceurl licenseurl rightsurl rightsuri webstatement",
    "page_url": "pageurl url link identifieruri attributionurl page",
    "description": "description captionabstract imagedescription descriptionabstract abstract beschreibung "
    "descrizione descripcion",
    "keywords": "keywords tags subject xpkeywords",
}
# Dublin Core's `dc.`, `dcterms:` or address, Omeka's `Dublin Core:` and ExifTool's groups, such as `XMP-dc:`.
SCHEME = re.compile(r"^(https?://\S+[/#]|.*:(?=.)|(dc|dct|dcterms)[._ -])")
LANGUAGE = re.compile(r"\s*(\[[\w -]*\]|@[a-z-]+|-[a-z]{2}(-[a-z]{2})?|\(s\))$")  # as in `dc.title[en]`
# What ExifTool says of every file, which is no loss.
TECHNICAL = re.compile(
    r"exif.*|file.*|jfif.*|directory|mimetype|image(width|height|size)|megapixels|[xy]?resolution.*|ycbcr.*"
    r"|encodingprocess|bitspersample|color.*|xmptoolkit|currentiptcdigest|.*version"
)
NO_HEADER = "no row has the heading file beside title, author or licence."

Tell = Callable[[str], None]
Columns = dict[str, list[int]]  # the places of each field

CATALOGUE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")
OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".fods", ".numbers")
TEXT_SUFFIXES = (".txt", ".tab")  # Excel's "Unicode text", but also anyone's notes
HEADER_BYTES = 65_536
MOST_HEADINGS_NAMED = 30

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class CatalogueRow:
    line: int
    file: str
    description: Description


@dataclass(frozen=True)
class FolderCatalogue:
    rows: tuple[CatalogueRow, ...]
    unknown_headings: tuple[str, ...]  # of the columns that hold something and are not used


def read_catalogue(path: Path) -> FolderCatalogue:
    try:
        return parse_catalogue(head_of(path, min(path.stat().st_size, MAX_TABLE_BYTES + 1)), str(path))
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}).") from error


def parse_catalogue(data: bytes, name: str) -> FolderCatalogue:
    """Read a text file's table, or every sheet of a workbook that has a header."""
    if not (sheets := list(map(_catalogue, read_tables(data, name, _header_score)))):
        raise InputError(f"{name}: {NO_HEADER}")
    unknown = dict.fromkeys(heading for sheet in sheets for heading in sheet.unknown_headings)
    return FolderCatalogue(tuple(row for sheet in sheets for row in sheet.rows), tuple(unknown))


def _header_score(cells: list[str]) -> int:
    columns = _columns(cells)
    return len(columns) if "file" in columns and len(columns) > 1 else 0


def _columns(headings: list[str]) -> Columns:
    plain = list(map(_plain_heading, headings))
    columns = {
        field: [place for name in names.split() for place, heading in enumerate(plain) if heading == name]
        for field, names in HEADINGS.items()
    }
    return {field: places for field, places in columns.items() if places}


def _plain_heading(heading: str) -> str:
    return re.sub(r"[\W_]", "", fold(LANGUAGE.sub("", SCHEME.sub("", heading[:200].strip().lower()))))


def _catalogue(table: Table) -> FolderCatalogue:
    headings, rows = table
    columns, entries, filled = _columns(headings), [], set[int]()
    for line, row in rows:
        cells = {place: text for place, cell in enumerate(row) if (text := _cell(cell))}
        filled |= cells.keys()
        values = {field: [cells[p] for p in places if p in cells] for field, places in columns.items()}
        words = values.pop("keywords", []) + (summaries := values.pop("description", []))
        first = {field: found[0] for field, found in values.items() if found}
        if (file := first.pop("file", "")) and (first or words):
            first.setdefault("title", next(iter(summaries), ""))
            entries.append(CatalogueRow(line, file, Description(**first, keywords=" ".join(words))))
    unused = sorted(filled.difference(*columns.values()) & set(range(len(headings))))
    unknown = [one_line(headings[place]) or f"column {place + 1}" for place in unused]
    if "SourceFile" in headings:
        unknown = [heading for heading in unknown if not TECHNICAL.fullmatch(_plain_heading(heading))]
    return FolderCatalogue(tuple(entries), tuple(dict.fromkeys(unknown)))


def _cell(text: str) -> str:
    """Return a cell's value. ExifTool writes - for none, and DSpace puts || between several."""
    plain = plain_cell(one_line(text))
    return "" if plain == "-" else re.sub(r"(?<=[^|])\|\|(?=[^|])", "; ", plain)


def catalogued(
    root: Path, photographs: Sequence[Path], on_problem: Tell = log.warning, on_remark: Tell = log.warning
) -> dict[Path, Description]:
    """Return what the catalogues in and under `root` say. The one nearest to a photograph comes first.

    `on_problem` hears of a catalogue that cannot be used, and `on_remark` of rows and columns that are not.
    """
    below = _by_folder(root, photographs)
    descriptions: dict[Path, Description] = {}
    # One in a folder with no photographs, such as `metadata`, speaks for the folder above.
    folders = {
        catalogue: next(folder for folder in catalogue.parents if folder in below or folder == root)
        for catalogue in _catalogues(root, on_problem)
    }
    for catalogue, folder in sorted(folders.items(), key=lambda item: -len(item[1].parts)):
        try:
            for path, description in _read_matches(catalogue, _Names(folder, below[folder]), on_remark):
                descriptions[path] = descriptions.get(path, Description()).completed_by(description)
        except InputError as error:
            on_problem(f"{error} Its titles and credits are not used.")
    return descriptions


def _catalogues(root: Path, on_problem: Tell) -> list[Path]:
    files = [path for path in files_in(root) if not path.name.startswith("~$")]  # Excel's lock
    found = list(filter(_is_catalogue, files))
    saved_as = {path.with_suffix("") for path in found}
    for path in files:
        if path.suffix.lower() in OTHER_SPREADSHEETS and path.with_suffix("") not in saved_as:
            on_problem(f"{path}: this kind of spreadsheet is not read. Save it as .xlsx or CSV.")
    return found


class _Names:
    """Finds a photograph by the end of its path, with or without the extension, as Windows would."""

    def __init__(self, folder: Path, photographs: Sequence[Path]) -> None:
        self._own = "".join(_parts(folder.name))
        self._whole: dict[tuple[str, ...], list[Path]] = defaultdict(list)
        self._endings: dict[tuple[str, ...], list[Path]] = defaultdict(list)
        for path in photographs:
            relative = path.relative_to(folder)
            for parts in {_parts(str(relative)), _parts(str(relative.with_suffix("")))}:
                self._whole[parts].append(path)
                for start in range(1, len(parts)):
                    self._endings[parts[start:]].append(path)

    def find(self, name: str) -> list[Path]:
        parts = _parts(name)
        # A path from another computer, or from where ExifTool ran, begins with folders unknown here.
        starts = [
            place + 1 for place, part in enumerate(parts) if _is_absolute(name) or part in (self._own, "..")
        ]
        longest_first = (parts[start:] for start in starts)
        if found := self._whole.get(parts) or self._endings.get(parts):
            return found
        return next((self._whole[tail] for tail in longest_first if tail in self._whole), [])


def _read_matches(path: Path, names: _Names, on_remark: Tell) -> Iterator[tuple[Path, Description]]:
    catalogue = read_catalogue(path)
    if unknown := catalogue.unknown_headings:
        named = ", ".join(unknown[:MOST_HEADINGS_NAMED]) + (
            " and more" if unknown[MOST_HEADINGS_NAMED:] else ""
        )
        on_remark(f"{path}: these headings are not understood, so their columns are not used: {named}.")
    strays: list[CatalogueRow] = []
    for row in catalogue.rows:
        found = names.find(row.file)
        if len({photograph.parent for photograph in found}) == 1:  # "porch" may mean porch.tif and porch.jpg
            yield from ((photograph, row.description) for photograph in found)
        else:
            strays.append(row)
    if strays:
        on_remark(
            f"{path}: {len(strays)} of {len(catalogue.rows)} rows name no single photograph, "
            f"such as {strays[0].file!r} on line {strays[0].line}; they are not used."
        )


def _by_folder(root: Path, photographs: Sequence[Path]) -> dict[Path, list[Path]]:
    below = defaultdict(list)
    for path in photographs:
        for folder in path.relative_to(root).parents:
            below[root / folder].append(path)
    return below


def _is_catalogue(path: Path) -> bool:
    if path.suffix.lower() in TEXT_SUFFIXES and path.is_file():
        with suppress(OSError):
            return has_header(head_of(path, HEADER_BYTES), _header_score)
    return path.suffix.lower() in CATALOGUE_SUFFIXES


def _is_absolute(name: str) -> bool:
    return name.startswith(("/", "\\")) or ":" in name


def _parts(name: str) -> tuple[str, ...]:
    parts = unicodedata.normalize("NFC", name).casefold().replace("\\", "/").split("/")
    return tuple(" ".join(part.split()) for part in parts if part not in ("", "."))
