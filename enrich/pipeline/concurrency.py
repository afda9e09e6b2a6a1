"""These are in `enrich.workers` now."""

from enrich.workers import for_each, start_shared, together

__all__ = ["for_each", "start_shared", "together"]
