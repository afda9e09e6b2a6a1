"""Fitting the reference and the logistic heads."""

import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from importlib.resources import files
from itertools import chain
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit, log_expit
from sklearn.decomposition import PCA

from enrich.core.settings import load_settings
from enrich.matching.features import EmbedText
from enrich.matching.model import Features, Head, Logistic, MatchModel, Reference, meanings_of, prompt_for
from enrich.matching.species import full_name, tree
from enrich.research.ranking.examples import Examples, examples_of
from enrich.research.ranking.sets import ELEMENTS, GUIDES, Area, CachingRanker
from index.ranking import Description

LOOKS = ("similarity", "geometry")
MEANING = ("meaning", "shared_words", "caption")
OF_SPECIES = ("similarity", "shared_words", "caption", "over_relatives")
SAID = ("titled", "attested", "nearby", "part_named", "part_unnamed")
# More similarity or more testimony can never count against a candidate, whatever the sets' quirks suggest.
SIGNS = {"roughness": (None, None), "part_unnamed": (None, 0), "caption_fit": (None, 0)}
RIDGE = 1e-3  # on standardised features, against the mean loss
LIGHT_RIDGE = 1e-5  # where the probabilities are set: more would make every sure link look doubtful
PAIRS = 20  # from each search
SPECIES_AXES = 256  # of SigLIP's 768, which keeps the file at 2 MB
DIGITS = 4


def train(areas: Mapping[str, Area], seed: int = 0) -> MatchModel:
    """Fit the whole model to all the areas. `seed` draws the made-up titles."""
    embed = CachingRanker(load_settings().model_path).embed_text
    reference = fit_reference(areas.values(), embed)
    return fit_heads(list(chain(*_examples(areas, reference, embed, seed).values())), reference)


def train_without_each(areas: Mapping[str, Area], seed: int = 0) -> dict[str, MatchModel]:
    """Return for each area a model whose weights and centres were fitted to the other areas."""
    embed = CachingRanker(load_settings().model_path).embed_text
    reference = fit_reference(areas.values(), embed)
    examples, models = _examples(areas, reference, embed, seed), {}
    for name in areas:
        unseen = {GUIDES, ELEMENTS} if name in (GUIDES, ELEMENTS) else {name}  # they share their photographs
        others = [other for other in areas if other not in unseen]
        centred = replace(reference, **_centres(areas[other] for other in others))
        models[name] = fit_heads([each for other in others for each in examples[other]], centred)
    return models


def _examples(
    areas: Mapping[str, Area], reference: Reference, embed: EmbedText, seed: int
) -> dict[str, list[Examples]]:
    return {
        name: list(examples_of(area, reference, embed, Random(f"{seed} {name}")))
        for name, area in areas.items()
    }


def fit_heads(examples: Sequence[Examples], reference: Reference) -> MatchModel:
    species, things, individuals, names = (
        [each for each in examples if each.head is head]
        for head in (Head.SPECIES, Head.KIND, Head.INDIVIDUAL, Head.NAME)
    )
    # Things are few, so they learn from the species too: from those whose rivals are no near relatives.
    kinds = things + [each for each in species if each.alike is not None]
    by_sort = [replace(each, same=each.alike) for each in kinds + individuals if each.alike is not None]
    of_kinds = ("caption_fit", "titled", "attested")
    heads = {
        Head.ALIKE: _fit_in_two_steps(by_sort, LOOKS, ("roughness",)),
        Head.SPECIES: fit_logistic(OF_SPECIES, _rows(species, named=False), LIGHT_RIDGE),
        Head.NAMED_SPECIES: fit_logistic((*OF_SPECIES, "attested"), _rows(species, named=True)),
        Head.KIND: _fit_in_two_steps(kinds, ("similarity", *MEANING), of_kinds),
        Head.INDIVIDUAL: _fit_in_two_steps(
            individuals, LOOKS + MEANING, ("roughness", "caption_fit", "same_view", *SAID)
        ),
        Head.NAME: fit_logistic(SAID, [(each.features, each.same) for each in names]),
    }
    return MatchModel(heads, reference)


def _rows(examples: Iterable[Examples], named: bool) -> Iterator[tuple[Features, NDArray[np.bool_]]]:
    """Yield only the candidates that a title or source names, or only the others."""
    for each in examples:
        chosen = (each.features["titled"] + each.features["attested"] > 0) == named
        yield {name: values[chosen] for name, values in each.features.items()}, each.same[chosen]


def _fit_in_two_steps(examples: Sequence[Examples], seen: Sequence[str], others: Sequence[str]) -> Logistic:
    """Fit first what makes a candidate resemble a query, then what that is worth beside the `others`.

    Fitted at once, the hard negatives would teach that similarity means nothing, and only fame counts.
    """
    slopes = fit_logistic(seen, _pairs(examples, seen)).weights
    right = [{name: values[e.same] for name, values in e.features.items()} for e in examples]
    # So an illustration with no caption is neither helped nor hindered by the lack of one.
    means = [np.concatenate([each[name] for each in right if name in each]).mean() for name in seen]
    resemblance = Logistic(0, slopes, _by_name(seen, means))
    rows = [({**e.features, "resemblance": resemblance.log_odds(e.features)}, e.same) for e in examples]
    worth = fit_logistic(("resemblance", *others), rows, LIGHT_RIDGE)
    share, centre = worth.weights["resemblance"], worth.means["resemblance"]
    return Logistic(
        round(worth.intercept - share * centre, DIGITS),
        _by_name((*seen, *others), [*(share * slopes[n] for n in seen), *(worth.weights[n] for n in others)]),
        {**resemblance.means, **{name: worth.means[name] for name in others}},
    )


def _pairs(
    examples: Sequence[Examples], names: Sequence[str]
) -> Iterator[tuple[Features, NDArray[np.bool_]]]:
    """Yield the differences between a search's right and wrong candidates, both ways round."""
    rng = np.random.default_rng(0)
    for each in examples:
        if each.alike is not None and 0 < each.alike.sum() < len(each.alike):
            right, wrong = (rng.choice(np.flatnonzero(side), PAIRS) for side in (each.alike, ~each.alike))
            gaps = {n: values[right] - values[wrong] for n, values in each.features.items() if n in names}
            yield gaps, np.ones(PAIRS, bool)
            yield {name: -gap for name, gap in gaps.items()}, np.zeros(PAIRS, bool)


def fit_reference(areas: Iterable[Area], embed: EmbedText) -> Reference:
    words = [line for line in _text("vocabulary.txt").splitlines() if not line.startswith("#")]
    vocabulary = [word.strip() for line in words for word in line.split(",") if word.strip()]
    types = [
        (name, text) for name, texts in tomllib.loads(_text("picture_types.toml")).items() for text in texts
    ]
    return Reference(
        vocabulary=np.array([embed(prompt_for(word)) for word in vocabulary]),
        type_prompts=np.array([embed(f"{text}.") for _, text in types]),
        type_names=np.array([name for name, _ in types]),
        **_centres(areas),
        **_species_names(embed),
    )


def _centres(areas: Iterable[Area]) -> dict[str, Any]:
    """Average the figures and the photographs. Each set counts once, however many pictures it has."""
    by_set: dict[str, tuple[list[Description], list[Description]]] = defaultdict(lambda: ([], []))
    for area in areas:
        for side, pictures in enumerate((area.figures, area.photographs)):
            for picture in pictures if area.name not in (ELEMENTS, GUIDES) else ():
                by_set[picture.source][side].append(picture.description)
    means = [[meanings_of(side).mean(axis=0) for side in sides] for sides in by_set.values()]
    return dict(zip(("print_centre", "photograph_centre"), np.mean(means, axis=0), strict=True))


def _species_names(embed: EmbedText) -> dict[str, Any]:
    """Embed the names of WordNet's species, and of its kinds that list none, and shorten them by PCA."""
    taxa = [
        taxon
        for taxon in tree().taxa
        if taxon.is_familiar
        and not (taxon.parent and taxon.parent.species)
        and (taxon.latin or not any(child.is_familiar for child in taxon.children))
    ]
    vectors = np.array([embed(prompt_for(full_name(t.name, next(iter(t.latin), None)))) for t in taxa])
    found = PCA(SPECIES_AXES, svd_solver="covariance_eigh").fit(vectors)
    codes = found.transform(vectors)
    steps = np.abs(codes).max(axis=0) / 127
    return {
        "species_rows": np.array([taxon.row for taxon in taxa], np.int32),
        "species_codes": np.rint(codes / steps).astype(np.int8),
        "species_axes": (found.components_ * steps[:, None]).astype(np.float32),
        "species_centre": found.mean_.astype(np.float32),
    }


def fit_logistic(
    names: Sequence[str], examples: Iterable[tuple[Features, NDArray[np.bool_]]], strength: float = RIDGE
) -> Logistic:
    """Fit a ridge logistic regression with weights of known sign. A missing feature counts as its mean."""
    blocks, labels = zip(*examples, strict=True)
    lacking = [np.full(len(each), np.nan) for each in labels]
    columns = [np.concatenate([b.get(n, gap) for b, gap in zip(blocks, lacking, strict=True)]) for n in names]
    table, signs = np.column_stack(columns).astype(np.float64), np.where(np.concatenate(labels), 1.0, -1.0)
    means, spreads = np.nanmean(table, axis=0), np.nanstd(table, axis=0) + 1e-9
    inputs = np.column_stack([np.nan_to_num((table - means) / spreads), np.ones(len(table))])
    ridge = np.append(np.full(len(names), strength), 0)

    def loss(weights: NDArray[Any]) -> tuple[float, NDArray[Any]]:
        margins = signs * (inputs @ weights)
        slope = ridge * weights - (signs * expit(-margins)) @ inputs / len(inputs)
        return ridge @ weights**2 / 2 - log_expit(margins).mean(), slope

    bounds = [*(SIGNS.get(name, (0, None)) for name in names), (None, None)]
    *weights, intercept = minimize(loss, np.zeros(len(ridge)), jac=True, bounds=bounds, method="L-BFGS-B").x
    return Logistic(
        round(float(intercept), DIGITS), _by_name(names, weights / spreads), _by_name(names, means)
    )


def _by_name(names: Sequence[str], values: Iterable[float]) -> dict[str, float]:
    return {name: round(float(value), DIGITS) for name, value in zip(names, values, strict=True)}


def _text(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")
