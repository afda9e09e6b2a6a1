"""Enrich links the illustrations of scanned old books to photographs of today.

The names below are its Python interface; docs/python.md has examples. Each loads on first use, so
that `import enrich` is quick. Every module inside the package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from enrich.api.books import add_book, add_books, read_books, read_illustrations, read_links, segment
    from enrich.api.evaluation import evaluate_layout, evaluate_retrieval
    from enrich.api.pictures import describe, rank
    from enrich.api.records import Records
    from enrich.core.errors import EnrichError

__all__ = [
    "EnrichError",
    "Records",
    "add_book",
    "add_books",
    "describe",
    "evaluate_layout",
    "evaluate_retrieval",
    "rank",
    "read_books",
    "read_illustrations",
    "read_links",
    "segment",
]

_MODULES = ("enrich.core.errors", "enrich.api.books", "enrich.api.pictures", "enrich.api.evaluation")


def __getattr__(name: str) -> Any:
    for module in map(import_module, _MODULES if name in __all__ else ()):
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module 'enrich' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
