"""Entries that other installed packages add to our tables, by entry point."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import EntryPoints, entry_points


def with_installed(table: Mapping[str, str], group: str) -> dict[str, str]:
    """Return a table of `module:attribute` by name, followed by a group's entries. None replaces our own."""
    installed = {entry.name: entry.value for entry in _entry_points().select(group=group)}
    return {**table, **{name: installed[name] for name in sorted(installed) if name not in table}}


@cache
def _entry_points() -> EntryPoints:
    """Read all packages' entry points once, since that slows every start."""
    found = entry_points()
    return EntryPoints(entry for group in found.groups for entry in found.select(group=group))
