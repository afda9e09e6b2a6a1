"""Roles and categories read from the names of folders."""

from collections import defaultdict
from collections.abc import Sequence

from enrich.evaluation.retrieval.entries import Entry, LayoutError, Role, plain, role_named

Folders = dict[str, list[str]]  # for each file, the folders on its way
ADVICE = "Lay it out as ROLE/CATEGORY, CATEGORY/ROLE or CATEGORY folders, or add a CSV list."


def has_role_folders(files: Sequence[str]) -> bool:
    return any(role_named(name) for folders in _below_wrappers(files).values() for name in folders[:2])


def entries_from_folders(files: Sequence[str]) -> list[Entry]:
    folders = _below_wrappers(files)
    if not folders:
        raise LayoutError(f"its images are not sorted into categories. {ADVICE}")
    levels = {level for path in folders.values() for level, name in enumerate(path[:2]) if role_named(name)}
    if len(levels) > 1:
        raise LayoutError(f"roles are named both above and below the categories. {ADVICE}")
    return _with_roles(folders, levels.pop()) if levels else _without_roles(folders)


def _below_wrappers(files: Sequence[str]) -> Folders:
    """Pass through folders that hold the whole set. An image lying beside them, a cover say, is left out."""
    folders = {file: file.split("/")[:-1] for file in files}
    while True:
        folders = {file: path for file, path in folders.items() if path}
        if len({path[0] for path in folders.values()}) != 1:
            return folders
        folders = {file: path[1:] for file, path in folders.items()}


def _with_roles(folders: Folders, level: int) -> list[Entry]:
    entries = []
    names: dict[tuple[str, Role], set[str]] = defaultdict(set)
    for file, path in folders.items():
        role = role_named(path[level]) if len(path) > level else None
        if role is None:
            raise LayoutError(f"nothing says whether {file} is a query, test or codebook image. {ADVICE}")
        if len(path) < 2 and role is not Role.CODEBOOK:
            raise LayoutError(f"nothing says of which category {file} is. {ADVICE}")
        category = path[1 - level] if len(path) > 1 else ""
        siblings = names[category if level else "", role]
        siblings.add(plain(path[level]))
        if len(siblings) > 1:
            raise LayoutError(
                f"{' and '.join(sorted(siblings))} could each hold the {role} images. Rename one."
            )
        entries.append(Entry(file, category, role))
    return entries


def _without_roles(folders: Folders) -> list[Entry]:
    if deep := next((path for path in folders.values() if len(path) > 1), None):
        raise LayoutError(
            f"either {deep[0]} or {deep[1]} could be a category, and neither is a role. {ADVICE}"
        )
    return [Entry(file, path[0], None) for file, path in folders.items()]
