"""Ranking the photographs that were found for one subject of an illustration."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from enrich.core.matches import Match, Medium, Ranked
from enrich.core.subjects import PictureType
from enrich.matching import features
from enrich.matching.features import EmbedText
from enrich.matching.judgement import Judgement
from enrich.matching.model import Features, Head, MatchModel, Reference, meanings_of, seen_type, shipped_model
from enrich.matching.search import Depiction, Offer, Proof, Search, read_caption
from index.fusion.copies import FINGERPRINT, SAME_PHOTOGRAPH, SUSPECTS, find_copies, sameness
from index.fusion.description import EMBEDDING, embeddings_of, is_print
from index.fusion.scoring import Scoring
from index.images import Vector
from index.rankers.paper import GOLD
from index.rankers.semantic import COLOUR
from index.ranking import Description, Ranker, ReadsCaptions
from index.siglip import MEANING
from index.vectors import cosines, unit

TEMPERATURE = 3  # in log-odds: a candidate this far behind the best keeps a third of its score
AGAINST = 6  # log-odds by which a photograph that is said to show something else falls in the order
# A score is a band plus a fraction. Readers want today's photograph, however alike an old print may be.
SAME_BAND = 1
MEDIUM_BANDS = {Medium.PHOTOGRAPH: 0, Medium.PRINT: -1, Medium.SAME: -2}

SAME_PRINT = 0.85  # correlation. Two scans of one plate differ more than two copies of one file
PRINT_SUSPECTS = 40  # a page that holds the illustration may look little like it
MIN_COLOURFULNESS = 6  # levels. Yellowed paper has up to 5, and a dark old master about 9
PICTURE_SHARE = 0.2  # cosines with a text span a fifth of the range of those with a picture


def rank_offers(ranker: Ranker, search: Search, model: MatchModel | None = None) -> list[Ranked]:
    """Return an entry for each offer, best first.

    `ranker` is the one that described the images. Only `fused` and `semantic` give a confidence and reasons,
    and only `semantic` calls anything `same`. `model` takes the place of the shipped one, to measure it.
    """
    if not search.offers:
        return []
    if EMBEDDING in ranker.descriptors:
        embed = ranker.embed_text if isinstance(ranker, ReadsCaptions) else None
        ranking = _judge_and_order(model or shipped_model(), search, embed)
    else:
        (scores,) = ranker.score_gallery([search.query], search.candidates)
        ranking = [Ranked(int(place), float(scores[place])) for place in np.argsort(-scores, kind="stable")]
    if GOLD not in ranker.descriptors:
        return ranking
    (gold,) = cosines([search.query[GOLD]], [candidate[GOLD] for candidate in search.candidates])
    return [replace(ranked, gold_score=float(gold[ranked.candidate])) for ranked in ranking]


def rank_by_caption(
    ranker: Ranker,
    query: Description,
    offers: Sequence[Offer],
    caption: str,
    book: str = "",
    model: MatchModel | None = None,
) -> list[Ranked]:
    """Rank offers for an image with a typed caption. Each is judged for the subject that it fits best."""
    searches = [Search(depiction, query, offers) for depiction in read_caption(query, caption, book)]
    every = [ranked for search in searches for ranked in rank_offers(ranker, search, model)]
    best: dict[int, Ranked] = {}
    for ranked in sorted(every, key=lambda ranked: -ranked.score):
        best.setdefault(ranked.candidate, ranked)
    return list(best.values())


def search_vectors(ranker: Ranker, depiction: Depiction, query: Description) -> dict[str, Vector]:
    """Return, by descriptor, the vectors with which to search a large collection for a depiction.

    Meaning comes first, since the right photograph may look unlike the illustration.
    """
    by_looks = {ranker.search_descriptor: query[ranker.search_descriptor]}
    if not isinstance(ranker, ReadsCaptions) or depiction.proof is Proof.NAME or depiction.within_site:
        return by_looks
    picture = unit(meanings_of([query])[0] - shipped_model().reference.print_centre)
    text = features.text_vector(depiction, ranker.embed_text)
    return {MEANING: picture if text is None else unit(PICTURE_SHARE * picture + text), **by_looks}


def _judge_and_order(model: MatchModel, search: Search, embed: EmbedText | None) -> list[Ranked]:
    """Judge every offer by its looks, judge the shortlist again by its meaning, and sort them."""
    depiction, embeddings = search.depiction, embeddings_of(search.candidates)
    looks = features.looks_features(search.query, search.candidates, features.contenders(search))
    said, alike = features.evidence_features(search.evidence), model.heads[Head.ALIKE].log_odds(looks)
    media = _media(search.query, search.candidates, embeddings)
    facts = zip(search.evidence, media, expit(alike).tolist(), looks["geometry"].tolist(), strict=True)
    judgements = [Judgement(depiction, *each) for each in facts]
    if embed:
        odds, judgements = _judge_meaning(model, search, embed, {**looks, **said}, alike, judgements)
    else:
        odds = alike + model.heads[Head.INDIVIDUAL].log_odds(said)
        judgements = [replace(each, same=each.alike, provable=False) for each in judgements]

    # An individual's other views are found through their neighbours. A kind's are found by the caption.
    diffuse = not embed or (depiction.head is not Head.KIND and depiction.picture is not PictureType.PORTRAIT)
    odds = odds - AGAINST * np.array([bool(each.other) for each in search.evidence], np.float32)
    scores = _scores(odds, embeddings, judgements, diffuse)
    order = np.argsort(-scores, kind="stable").tolist()
    copies = find_copies(search.candidates, embeddings, order)
    return [_ranked(place, float(scores[place]), judgements[place], copies.get(place)) for place in order]


def _media(query: Description, candidates: Sequence[Description], embeddings: Vector) -> list[Medium]:
    """Tell each candidate as a photograph, an old print, or a copy of the illustration itself."""
    media = [Medium.PRINT if is_print(candidate) else Medium.PHOTOGRAPH for candidate in candidates]
    nearest = np.argsort(-embeddings @ query[EMBEDDING], kind="stable")
    suspects = [(place, SAME_PRINT) for place in nearest if media[place] is Medium.PRINT][:PRINT_SUSPECTS]
    if not is_print(query):  # an old print is never a photograph of today, however well the two coincide
        suspects += [(place, SAME_PHOTOGRAPH) for place in nearest[:SUSPECTS]]
    illustration = query[FINGERPRINT].tobytes()
    for place, limit in suspects:
        if sameness(illustration, candidates[place][FINGERPRINT].tobytes()) >= limit:
            media[place] = Medium.SAME
    return media


def _judge_meaning(
    model: MatchModel,
    search: Search,
    embed: EmbedText,
    known: Features,
    alike: Vector,
    judgements: list[Judgement],
) -> tuple[Vector, list[Judgement]]:
    """Judge the shortlist with SigLIP too, and return the log-odds and judgements of all candidates.

    Those that are not on the shortlist keep their order by looks, and are placed among its last.
    """
    if search.depiction.picture is PictureType.PORTRAIT:
        alike = np.zeros_like(alike)  # not even the order may rest on a face
    places = [place for place in features.shortlist(search) if MEANING in search.candidates[place]]
    if not places:
        return alike, judgements
    shortlist = [search.candidates[place] for place in places]
    meaning = features.semantic_features(model.reference, search.depiction, search.query, embed, shortlist)
    every = {name: values[places] for name, values in known.items()} | {**meaning}
    same = model.log_odds(search.depiction.head, every, [search.evidence[place].named for place in places])

    judgements = judgements.copy()
    for row, place in enumerate(places):
        revised = _revise_medium(judgements[place], shortlist[row], model.reference)
        leads = {name: float(meaning[name][row]) for name in ("caption", "over_relatives") if name in meaning}
        judgements[place] = replace(
            revised,
            same=float(expit(same[row])),
            caption_lead=leads.get("caption", revised.caption_lead),
            beats_relatives=revised.evidence.named
            or leads.get("over_relatives", 0) >= features.BEATS_RELATIVES,
        )
    best_of_rest = np.delete(alike, places).max(initial=alike.min())
    odds = (alike - best_of_rest + np.percentile(same, 25) - 1).astype(np.float32)
    odds[places] = same
    return odds, judgements


def _revise_medium(judgement: Judgement, candidate: Description, reference: Reference) -> Judgement:
    """Correct the medium by SigLIP. DINOv2 takes a flat reproduction, or a thing on white, for a print."""
    picture = judgement.depiction.picture
    # A painted landscape passes for a view, until its very reproduction turns up.
    if picture is PictureType.ARTWORK or (
        judgement.same_view and seen_type(candidate) is PictureType.ARTWORK
    ):
        modern = candidate[COLOUR].item() >= MIN_COLOURFULNESS
    else:
        modern = judgement.medium is Medium.PRINT and reference.is_modern(meanings_of([candidate])[0])
    return replace(
        judgement,
        medium=Medium.PHOTOGRAPH if modern else judgement.medium,
        shows_a_person=picture is PictureType.PORTRAIT and seen_type(candidate) is PictureType.PORTRAIT,
    )


def _scores(odds: Vector, embeddings: Vector, judgements: list[Judgement], diffuse: bool) -> Vector:
    """Turn log-odds into scores: a band for the medium and the match, plus a fraction.

    Each medium diffuses by itself. Prints look most like the illustration, and must not choose for it.
    """
    bands = np.array([MEDIUM_BANDS[each.medium] for each in judgements])
    fractions = expit(odds / TEMPERATURE)
    for band in set(bands) if diffuse else ():
        places = np.flatnonzero(bands == band)
        behind = np.exp((odds[places] - odds[places].max()) / TEMPERATURE)
        fractions[places] = fractions[places].max() * Scoring().spread(behind, embeddings[places])
    same = np.array([each.match is Match.SAME for each in judgements])
    return np.asarray(bands + SAME_BAND * same + fractions.clip(0, 0.9999), np.float32)


def _ranked(place: int, score: float, judged: Judgement, copy_of: int | None) -> Ranked:
    return Ranked(
        place, score, judged.confidence, judged.match, judged.reasons, medium=judged.medium, copy_of=copy_of
    )
