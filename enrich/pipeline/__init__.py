"""Joins the steps, and is alone in writing their results to a library.

    each page:      read → analyse → segment → caption                      `intake`
    the book:       find reprints → name                                    `reprints`, `naming`
    each subject:   resolve → search → fetch → describe → rank → store      `linking`

One process coordinates, with asyncio: workers compute, threads wait on sources, and it stores.
Start with `adding`, the main job. `batch` does it for many books, and `curating` for what a curator changed.
"""

from enrich.pipeline.adding import add_book
from enrich.pipeline.curating import (
    crop_illustration,
    cut_from_page,
    library_ranker,
    search_again,
    store_photograph,
)
from enrich.pipeline.linking import rerank
from enrich.pipeline.options import AddOptions
from enrich.pipeline.report import Observer, Summary

__all__ = [
    "AddOptions",
    "Observer",
    "Summary",
    "add_book",
    "crop_illustration",
    "cut_from_page",
    "library_ranker",
    "rerank",
    "search_again",
    "store_photograph",
]
