"""Tables that name their entries as `module:attribute`, so that only the one in use is imported."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Any

from enrich.errors import UsageError


def load_entry(table: Mapping[str, str], name: str, what: str) -> Any:
    if name not in table:
        raise UsageError(f"there is no {what} {name!r}. Choose from: {', '.join(table)}.")
    return resolve_name(table[name])
