"""Putting a stored illustration's links in order: by the ranker, and then by curators' verdicts."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace

from enrich.core.book_context import BookContext
from enrich.core.subjects import PictureType
from enrich.library import Library
from enrich.library.illustrations import Illustration, find_illustration
from enrich.library.images import load_descriptions, undescribed
from enrich.library.rankings import Contender, contenders, store_order, store_ranking
from enrich.library.subjects import store_picture_type
from enrich.pipeline.describing import Describer
from enrich.pipeline.evidence import Depiction, picture_type
from enrich.pipeline.identifying import identify_illustration
from index.fusion import feedback
from index.ranking import Description, Ranker, ReadsCaptions, Search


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
    picture = picture_type(seen, illustration.stated_picture, illustration.subjects)
    if picture != illustration.picture:
        store_picture_type(describer.library, illustration.id, picture)
    return replace(illustration, picture=picture)


async def _type_seen(describer: Describer, illustration: Illustration) -> PictureType | None:
    ranker, image_id = describer.ranker, illustration.image.id
    if not isinstance(ranker, ReadsCaptions):
        return None
    await describer.describe([image_id])
    await describer.describe_meaning([image_id])
    return PictureType(ranker.picture_type(description_of(describer.library, ranker, image_id)))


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
        await describer.describe_meaning([links[place].image_id for place in ranker.shortlist(search)])
        await asyncio.to_thread(
            ranker.meaning_sought, search.query, search.brief
        )  # not while holding the lock
    rank_links(library, illustration_id, ranker)


def rank_links(library: Library, illustration_id: int, ranker: Ranker) -> None:
    """In one transaction, so that a curator's verdict never falls between reading and writing."""
    with library.transaction():
        illustration = find_illustration(library, illustration_id)
        if illustration and not undescribed(library, [illustration.image.id], _all_descriptors(ranker)):
            links, search = _search(library, ranker, illustration)
            store_ranking(library, illustration_id, ranker.name, links, ranker.rank(search))
            if any(link.verdict is not feedback.Verdict.NONE for link in links):
                rerank(library, illustration_id)


def rerank(library: Library, illustration_id: int) -> None:
    """Let verdicts move the other links up or down. None of those comes before readers by it."""
    with library.transaction():
        links = contenders(library, illustration_id)
        if not any(link.calibrated for link in links):
            return
        described = load_descriptions(library, _image_ids(links), feedback.DESCRIPTORS)
        links = [link for link in links if link.image_id in described]
        verdicts, candidates = [link.verdict for link in links], [described[i] for i in _image_ids(links)]
        scores = feedback.scores_after_verdicts([link.base_score for link in links], verdicts, candidates)
        store_order(library, links, scores, feedback.answered_copies([*map(_for_copies, links)], candidates))


def _for_copies(link: Contender) -> feedback.Verdict:
    """An approved link that readers may not see must not take its copies from them."""
    stands = link.may_be_shown or link.verdict is feedback.Verdict.REJECTED
    return link.verdict if stands else feedback.Verdict.NONE


def description_of(library: Library, ranker: Ranker, image_id: int) -> Description:
    return _descriptions(library, ranker, [image_id])[image_id]


def _search(library: Library, ranker: Ranker, illustration: Illustration) -> tuple[list[Contender], Search]:
    links, depiction = contenders(library, illustration.id), Depiction.of(library, illustration)
    described = _descriptions(library, ranker, [illustration.image.id, *_image_ids(links)])
    links = [link for link in links if link.image_id in described]
    return links, Search(
        described[illustration.image.id],
        [described[link.image_id] for link in links],
        [depiction.evidence(link.title, link.claims) for link in links],
        depiction.brief,
    )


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
