"""Putting an illustration's links in order, from descriptions that are already stored."""

from enrich.library import Library
from enrich.library.illustrations import find_illustration
from enrich.library.images import load_descriptions
from enrich.library.rankings import contenders, store_ranking
from index.ranking import Ranker


def rank_links(library: Library, illustration_id: int, ranker: Ranker) -> None:
    """In one transaction, so that a curator's verdict never falls between reading and writing."""
    with library.transaction():
        if not (illustration := find_illustration(library, illustration_id)):
            return
        links = contenders(library, illustration_id)
        image_ids = [illustration.image.id, *(link.image_id for link in links)]
        described = load_descriptions(library, image_ids, ranker.descriptors)
        if query := described.get(illustration.image.id):
            links = [link for link in links if link.image_id in described]
            candidates, evidence = (
                [described[link.image_id] for link in links],
                [link.evidence for link in links],
            )
            store_ranking(
                library, illustration_id, ranker.name, links, ranker.rank(query, candidates, evidence)
            )
