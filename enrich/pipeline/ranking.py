"""Putting a stored illustration's links in order: by the ranker, and then by curators' verdicts."""

from collections.abc import Sequence
from dataclasses import replace

from enrich import matching
from enrich.core.book_context import BookContext
from enrich.core.matches import Verdict
from enrich.core.subjects import PictureType
from enrich.library import Library
from enrich.library.books import book_context
from enrich.library.illustrations import Illustration, find_illustration
from enrich.library.images import load_descriptions, undescribed
from enrich.library.rankings import Contender, contenders, store_order, store_ranking
from enrich.library.subjects import store_picture_type
from enrich.pipeline.describing import Describer
from enrich.pipeline.identifying import book_facts, identify_illustration
from index.ranking import Description, Ranker, ReadsCaptions


async def study_illustration(
    describer: Describer, illustration: Illustration, context: BookContext
) -> Illustration:
    """The illustration with its subjects and its picture type, which its words and pixels decide together."""
    library, seen = describer.library, await _type_seen(describer, illustration)
    illustration = find_illustration(library, illustration.id) or illustration  # a curator may have edited it
    return await classify_illustration(describer, identify_illustration(library, illustration, context, seen))


async def classify_illustration(describer: Describer, illustration: Illustration) -> Illustration:
    """The illustration with the picture type that follows from its present subjects."""
    if not (seen := await _type_seen(describer, illustration)):
        return illustration
    picture = matching.picture_type(seen, illustration.stated_picture, illustration.subjects)
    if picture != illustration.picture:
        store_picture_type(describer.library, illustration.id, picture)
    return replace(illustration, picture=picture)


async def _type_seen(describer: Describer, illustration: Illustration) -> PictureType | None:
    ranker, image_id = describer.ranker, illustration.image.id
    if not isinstance(ranker, ReadsCaptions):
        return None
    await describer.describe([image_id])
    await describer.describe_meaning([image_id])
    return matching.seen_type(description_of(describer.library, ranker, image_id))


async def rank_illustration(describer: Describer, illustration_id: int) -> None:
    """Describe what the ranker still lacks of a classified illustration's links, and rank them."""
    library, ranker = describer.library, describer.ranker
    if not (illustration := find_illustration(library, illustration_id)):
        return
    image_ids = [link.image_id for link in contenders(library, illustration_id)]
    await describer.describe([illustration.image.id, *image_ids])
    if isinstance(ranker, ReadsCaptions):
        await describer.describe_meaning([illustration.image.id])
        links, search = _search(library, ranker, illustration)
        await describer.describe_meaning([links[place].image_id for place in matching.shortlist(search)])
    rank_links(library, illustration_id, ranker)


def rank_links(library: Library, illustration_id: int, ranker: Ranker) -> None:
    """In one transaction, so that a curator's verdict never falls between reading and writing."""
    with library.transaction():
        illustration = find_illustration(library, illustration_id)
        if illustration and not undescribed(library, [illustration.image.id], _all_descriptors(ranker)):
            links, search = _search(library, ranker, illustration)
            store_ranking(library, illustration_id, ranker.name, links, matching.rank_offers(ranker, search))
            if any(link.verdict is not Verdict.NONE for link in links):
                rerank(library, illustration_id)


def rerank(library: Library, illustration_id: int) -> None:
    """Let verdicts move the other links up or down. None of those comes before readers by it."""
    with library.transaction():
        links = contenders(library, illustration_id)
        if not any(link.calibrated for link in links):
            return
        described = load_descriptions(library, _image_ids(links), matching.VERDICT_DESCRIPTORS)
        links = [link for link in links if link.image_id in described]
        order = matching.reorder(
            [
                matching.Reviewed(described[it.image_id], it.base_score, it.verdict, it.may_be_shown)
                for it in links
            ]
        )
        store_order(library, links, order.scores, order.hidden)


def depiction_of(library: Library, illustration: Illustration) -> matching.Depiction:
    """Load what an illustration's first subject is. One that a curator set outweighs the caption."""
    caption = "" if illustration.subjects_curated else illustration.caption or ""
    context = book_context(library, illustration.book_id) or BookContext()
    site = book_facts(library, illustration.book_id, context).site
    guessed = illustration.guessed and not (illustration.citation or illustration.subjects_curated)
    return matching.depictions(illustration.subjects, illustration.picture, caption, site, guessed)[0]


def description_of(library: Library, ranker: Ranker, image_id: int) -> Description:
    return _descriptions(library, ranker, [image_id])[image_id]


def _search(
    library: Library, ranker: Ranker, illustration: Illustration
) -> tuple[list[Contender], matching.Search]:
    links, depiction = contenders(library, illustration.id), depiction_of(library, illustration)
    described = _descriptions(library, ranker, [illustration.image.id, *_image_ids(links)])
    links = [link for link in links if link.image_id in described]
    offers = [matching.Offer(described[link.image_id], link.title, link.claims) for link in links]
    return links, matching.Search(depiction, described[illustration.image.id], offers)


def _descriptions(library: Library, ranker: Ranker, image_ids: Sequence[int]) -> dict[int, Description]:
    """With their meaning, where that has been described."""
    described = load_descriptions(library, image_ids, ranker.descriptors)
    if not isinstance(ranker, ReadsCaptions):
        return described
    meanings = load_descriptions(library, image_ids, ranker.meaning_descriptors)
    return {image_id: {**arrays, **meanings.get(image_id, {})} for image_id, arrays in described.items()}


def _all_descriptors(ranker: Ranker) -> tuple[str, ...]:
    return ranker.descriptors + (ranker.meaning_descriptors if isinstance(ranker, ReadsCaptions) else ())


def _image_ids(links: Sequence[Contender]) -> list[int]:
    return [link.image_id for link in links]
