"""These are in `enrich.pipeline.adding` now."""

from enrich.pipeline.adding import book_name, find_or_create_book

__all__ = ["book_name", "find_or_create_book"]
