"""What the model weighs: how a photograph looks, what it shows, and what is said of it."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp, softmax

from enrich.core.subjects import PictureType
from enrich.matching.evidence import Evidence
from enrich.matching.model import Features, Head, Reference, meanings_of, prompt_for
from enrich.matching.search import Depiction, Proof, Search
from enrich.matching.species import Kind, full_name, obscure_relatives, tree
from enrich.matching.titles import NAMED
from index.fusion.description import EMBEDDING, PATCHES, embeddings_of, is_print, shipped_weights
from index.fusion.scoring import agreement
from index.images import Vector
from index.ranking import Description
from index.siglip import LOGIT_SCALE
from index.vectors import unit

MOST_ALIKE = 16  # candidates that are examined closely for their looks
MOST_NAMED = 32  # and for what is said of them
# The share of patches that agree in two pictures of one view. Look-alike naves and Madonnas stay below it.
SAME_GEOMETRY = 0.18
# A lead over the relatives counts within these bounds. Beyond them it says nothing more.
LEAST_LEAD, MOST_LEAD = -0.06, 0.02
BEATS_RELATIVES = -0.005  # a little under 0, since the lead is over all of them together
NAME_SCALE = 40  # turns the cosine of two names into log-odds that they mean one species

EmbedText = Callable[[str], Vector]


def contenders(search: Search) -> list[int]:
    """Return the positions of the offers whose patches are worth matching: the most alike, and the named."""
    by_looks = np.argsort(-_similarity(search.query, search.candidates), kind="stable").tolist()
    if search.depiction.picture is not PictureType.ARTWORK:  # whose reproductions pass for prints
        by_looks = by_looks[:1] + [place for place in by_looks[1:] if not is_print(search.candidates[place])]
    named = [place for place in by_looks if search.evidence[place].named]
    return sorted({*by_looks[:MOST_ALIKE], *named[:MOST_NAMED]})


def shortlist(search: Search) -> list[int]:
    """Return the positions of the offers whose meaning must be described. No other can be `same`.

    A caption can find a golden eagle or the Sphinx in a photograph that looks nothing like the illustration.
    Within one site it cannot, and DINOv2 tells one part from another better than SigLIP does.
    """
    if search.depiction.proof is Proof.NAME:
        return [place for place, evidence in enumerate(search.evidence) if evidence.named][:MOST_NAMED]
    if search.depiction.within_site:
        return contenders(search)
    return list(range(len(search.offers)))


def looks_features(query: Description, candidates: Sequence[Description], matched: Iterable[int]) -> Features:
    """Compare the candidates with the query by DINOv2. Patches are matched only at the positions `matched`.

    `roughness` says how unlike a photograph the query is. A rough engraving is far from every photograph,
    so a fair similarity means more for it than for a halftone.
    """
    geometry = np.zeros(len(candidates), np.float32)
    for place in matched:
        geometry[place] = agreement(query[PATCHES], candidates[place][PATCHES])
    return {
        "similarity": _similarity(query, candidates),
        "geometry": geometry,
        "same_view": (geometry >= SAME_GEOMETRY).astype(np.float32),
        "roughness": np.full_like(geometry, query[EMBEDDING] @ shipped_weights().print_axis),
    }


def _similarity(query: Description, candidates: Sequence[Description]) -> Vector:
    """Return the embeddings' cosines, without the direction that tells prints from photographs."""
    axis, vectors = shipped_weights().print_axis, embeddings_of([query, *candidates])
    vectors = unit(vectors - np.outer(vectors @ axis, axis))
    return vectors[1:] @ vectors[0]


def semantic_features(
    reference: Reference,
    depiction: Depiction,
    query: Description,
    embed: EmbedText,
    candidates: Sequence[Description],
) -> Features:
    """Return all the features that SigLIP gives for a depiction."""
    text = text_vector(depiction, embed)
    found = _meaning_features(reference, query, text, candidates)
    if depiction.head is Head.SPECIES and text is not None:
        return {
            **found,
            **_species_features(reference, query, text, depiction.kind, embed, candidates),
        }
    return found


def _meaning_features(
    reference: Reference, query: Description, text: Vector | None, candidates: Sequence[Description]
) -> Features:
    """Compare the candidates by SigLIP with the query, and with its `text_vector` if it has one."""
    (wanted,), offered = meanings_of([query]), meanings_of(candidates)
    by_pictures = {
        "meaning": reference.similarity(wanted, offered),
        "shared_words": reference.shared_words(wanted, offered),
    }
    if text is None:
        return by_pictures
    # A caption that hardly describes its own illustration ("A new model") is not held against a photograph.
    own_lead, *leads = reference.text_lead(text[None], np.vstack([wanted, offered]))[:, 0]
    return by_pictures | {"caption": np.array(leads), "caption_fit": np.full(len(offered), own_lead)}


def _species_features(
    reference: Reference,
    query: Description,
    name: Vector,
    kind: Kind | None,
    embed: EmbedText,
    candidates: Sequence[Description],
) -> Features:
    """Set a species against all the others, for each candidate. `name` is its `text_vector`.

    `over_relatives` is how much better the subject's names fit it than the others' do, as a cosine.
    `caption` sets the same names, with those of its members, against everyday things.
    """
    offered = meanings_of(candidates)
    by_name, drawn, *_ = cosines = reference.species_cosines(np.vstack([name, meanings_of([query]), offered]))
    logits, is_own = LOGIT_SCALE * cosines[2:], _own_species(reference, kind)
    if kind and kind.is_exact:
        shares = is_own.astype(np.float32)
    else:  # the name and the illustration together say which of them it probably is
        shares = softmax(
            np.where(is_own | ~is_own.any(), NAME_SCALE * by_name + LOGIT_SCALE * drawn, -np.inf)
        )
    own = np.logaddexp(LOGIT_SCALE * offered @ name, logsumexp(logits, axis=1, b=shares))
    obscure = [offered @ embed(prompt_for(full_name(t.name, t.latin[0]))) for t in obscure_relatives(kind)]
    # A catfish is no rival to a cat, however SigLIP likes its name.
    classes = tree().classes[reference.species_rows]
    is_relative = classes == classes[shares.argmax()] if shares.any() else True
    well_known = logsumexp(logits, axis=1, b=(is_relative * (1 - shares)).clip(1e-9))
    lead = (own - logsumexp([well_known, *(LOGIT_SCALE * each for each in obscure)], axis=0)) / LOGIT_SCALE
    return {
        "caption": own / LOGIT_SCALE - reference.everyday_fit(offered),
        "over_relatives": lead.clip(LEAST_LEAD, MOST_LEAD).astype(np.float32),
    }


def _own_species(reference: Reference, kind: Kind | None) -> NDArray[np.bool_]:
    """Mark the reference's species that a kind holds, or is a race of."""
    taxa = kind.taxa if kind else ()
    rows = [other.row for taxon in taxa for other in (*taxon.members(), *taxon.lineage)]
    return np.isin(reference.species_rows, rows)


def text_vector(depiction: Depiction, embed: EmbedText) -> Vector | None:
    """Embed what a depiction is said to show, or return None if nothing is said.

    The vector lies halfway between the bare name and the caption, which may say more or may mislead.
    A caption that names other subjects too is left out. A species is known by its names alone.
    """
    subject = depiction.subject
    if subject and depiction.is_species:
        return embed(prompt_for(full_name(subject.label or subject.name, subject.latin)))
    texts = [subject and subject.name, not depiction.companions and depiction.caption]
    vectors = [embed(prompt_for(text)) for text in texts if text]
    return unit(np.sum(vectors, axis=0)) if vectors else None


def evidence_features(evidence: Sequence[Evidence]) -> Features:
    columns = {
        "titled": [each.titled if each.titled >= NAMED else 0 for each in evidence],
        "attested": [each.attested for each in evidence],
        "nearby": [each.nearby for each in evidence],
        "part_named": [each.named and each.part is True for each in evidence],
        "part_unnamed": [each.named and each.part is False for each in evidence],
    }
    return {name: np.array(values, np.float32) for name, values in columns.items()}
