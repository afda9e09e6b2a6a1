"""Fitting the reference and the logistic heads."""

import tomllib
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

from enrich.core.settings import load_settings
from enrich.matching.model import Features, Head, Logistic, MatchModel, Reference, meanings_of, prompt_for
from enrich.research.ranking.examples import Examples, examples_of
from enrich.research.ranking.sets import ELEMENTS, GUIDES, CachingRanker, LabelledSet

LOOKS = ("similarity", "geometry")
MEANING = ("meaning", "shared_words", "caption")
SAID = ("titled", "attested", "nearby", "part_named", "part_unnamed")
# More likeness or more testimony can never count against a candidate, whatever the sets' quirks suggest.
SIGNS = {"roughness": (None, None), "part_unnamed": (None, 0), "caption_fit": (None, 0)}
RIDGE = 1e-3  # on standardised features, against the mean loss
PAIRS = 20  # from each search
DIGITS = 4


def train(sets: Mapping[str, LabelledSet], seed: int = 0) -> MatchModel:
    reference = fit_reference(sets.values())
    return fit_heads(list(chain(*_examples(sets, reference, seed).values())), reference)


def train_without_each(sets: Mapping[str, LabelledSet], seed: int = 0) -> dict[str, MatchModel]:
    """For each set, a model whose weights and centres were fitted to the other sets."""
    examples, models = _examples(sets, fit_reference(sets.values()), seed), {}
    for name in sets:
        unseen = {GUIDES, ELEMENTS} if name in (GUIDES, ELEMENTS) else {name}  # they share their photographs
        others = [other for other in sets if other not in unseen]
        reference = fit_reference(sets[other] for other in others)
        models[name] = fit_heads([each for other in others for each in examples[other]], reference)
    return models


def _examples(sets: Mapping[str, LabelledSet], reference: Reference, seed: int) -> dict[str, list[Examples]]:
    ranker = CachingRanker(load_settings().model_path)
    return {
        name: list(examples_of(each, ranker, reference, Random(f"{seed} {name}")))
        for name, each in sets.items()
    }


def fit_heads(examples: Sequence[Examples], reference: Reference) -> MatchModel:
    kinds, individuals, names = (
        [e for e in examples if e.head is head] for head in (Head.KIND, Head.INDIVIDUAL, Head.NAME)
    )
    same = {
        Head.KIND: _fit_in_two_steps(kinds, ("similarity", *MEANING), ("caption_fit", "titled", "attested")),
        Head.INDIVIDUAL: _fit_in_two_steps(
            individuals, LOOKS + MEANING, ("roughness", "caption_fit", "same_view", *SAID)
        ),
        Head.NAME: fit_logistic(SAID, [(e.features, e.same) for e in names]),
    }
    by_sort = [replace(e, same=e.alike) for e in kinds + individuals if e.alike is not None]
    return MatchModel({Head.ALIKE: _fit_in_two_steps(by_sort, LOOKS, ("roughness",)), **same}, reference)


def _fit_in_two_steps(examples: Sequence[Examples], seen: Sequence[str], others: Sequence[str]) -> Logistic:
    """First what resembles a query more, and then what resemblance is worth beside the `others`.

    Fitted at once, the hard negatives would teach that likeness means nothing, and only fame counts.
    """
    slopes = fit_logistic(seen, _pairs(examples, seen)).weights
    right = [{name: values[e.same] for name, values in e.features.items()} for e in examples]
    # So an illustration with no caption is neither helped nor hindered by the lack of one.
    means = [np.concatenate([each[name] for each in right if name in each]).mean() for name in seen]
    resemblance = Logistic(0, slopes, _by_name(seen, means))
    rows = [({**e.features, "resemblance": resemblance.log_odds(e.features)}, e.same) for e in examples]
    worth = fit_logistic(("resemblance", *others), rows)
    share, centre = worth.weights["resemblance"], worth.means["resemblance"]
    return Logistic(
        round(worth.intercept - share * centre, DIGITS),
        _by_name((*seen, *others), [*(share * slopes[n] for n in seen), *(worth.weights[n] for n in others)]),
        {**resemblance.means, **{name: worth.means[name] for name in others}},
    )


def _pairs(
    examples: Sequence[Examples], names: Sequence[str]
) -> Iterator[tuple[Features, NDArray[np.bool_]]]:
    """The differences between a search's right and wrong candidates, both ways round."""
    random = np.random.default_rng(0)
    for each in examples:
        if each.alike is not None and 0 < each.alike.sum() < len(each.alike):
            right, wrong = (random.choice(np.flatnonzero(side), PAIRS) for side in (each.alike, ~each.alike))
            gaps = {n: values[right] - values[wrong] for n, values in each.features.items() if n in names}
            yield gaps, np.ones(PAIRS, bool)
            yield {name: -gap for name, gap in gaps.items()}, np.zeros(PAIRS, bool)


def fit_reference(sets: Iterable[LabelledSet]) -> Reference:
    """Each subject area counts once, so that the many photographs of buildings do not set the centres."""
    embed = CachingRanker(load_settings().model_path).embed_text
    areas = [each for each in sets if each.name not in (ELEMENTS, GUIDES)]
    centres = [
        [
            meanings_of([each.described[entry] for entry in side]).mean(axis=0)
            for side in (each.queries, each.gallery)
        ]
        for each in areas
    ]
    print_centre, photograph_centre = np.mean(centres, axis=0)
    words = [line for line in _text("vocabulary.txt").splitlines() if not line.startswith("#")]
    vocabulary = [word.strip() for line in words for word in line.split(",") if word.strip()]
    types = [
        (name, text) for name, texts in tomllib.loads(_text("picture_types.toml")).items() for text in texts
    ]
    return Reference(
        print_centre,
        photograph_centre,
        vocabulary=np.array([embed(prompt_for(word)) for word in vocabulary]),
        type_prompts=np.array([embed(f"{text}.") for _, text in types]),
        type_names=np.array([name for name, _ in types]),
    )


def fit_logistic(names: Sequence[str], examples: Iterable[tuple[Features, NDArray[np.bool_]]]) -> Logistic:
    """Ridge logistic regression with weights of known sign. A missing feature counts as its mean."""
    blocks, labels = zip(*examples, strict=True)
    lacking = [np.full(len(each), np.nan) for each in labels]
    columns = [np.concatenate([b.get(n, gap) for b, gap in zip(blocks, lacking, strict=True)]) for n in names]
    table, signs = np.column_stack(columns).astype(np.float64), np.where(np.concatenate(labels), 1.0, -1.0)
    means, spreads = np.nanmean(table, axis=0), np.nanstd(table, axis=0) + 1e-9
    inputs = np.column_stack([np.nan_to_num((table - means) / spreads), np.ones(len(table))])
    ridge = np.append(np.full(len(names), RIDGE), 0)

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
