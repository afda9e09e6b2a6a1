"""These are in `enrich.pipeline.options` now."""

from enrich.pipeline.options import ChosenMethod, Notice, choose_method, choose_ranker

__all__ = ["ChosenMethod", "Notice", "choose_method", "choose_ranker"]
