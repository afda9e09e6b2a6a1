"""Judging photographs for an illustration: which is the thing itself, which only looks alike, and why.

A `Search` goes in: one subject of an illustration, and the described photographs that sources offer for it.
A ranking comes out. Nothing here knows a library or the network. Start with `ranking.rank_offers`.

`evidence` reads what is said of a photograph, helped by `titles` and `species`. `features` measures it,
the trained `model` weighs it, and `judgement` decides what may be claimed.
"""

from enrich.matching.features import shortlist
from enrich.matching.model import prompt_for, seen_type, text_fit, type_probabilities
from enrich.matching.ranking import rank_by_caption, rank_offers, search_vectors
from enrich.matching.search import Depiction, Offer, Search, depictions, picture_type, read_caption
from enrich.matching.verdicts import VERDICT_DESCRIPTORS, Reordering, Reviewed, reorder

__all__ = [
    "VERDICT_DESCRIPTORS",
    "Depiction",
    "Offer",
    "Reordering",
    "Reviewed",
    "Search",
    "depictions",
    "picture_type",
    "prompt_for",
    "rank_by_caption",
    "rank_offers",
    "read_caption",
    "reorder",
    "search_vectors",
    "seen_type",
    "shortlist",
    "text_fit",
    "type_probabilities",
]
