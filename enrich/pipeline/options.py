"""What a run was asked to do, and the method and ranker that it gets where a model cannot be had."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from enrich.core.cores import available_cores
from enrich.core.errors import UsageError
from enrich.core.settings import Settings
from enrich.layout import DEFAULT_METHOD, OFFLINE_METHOD, load_method
from enrich.layout.method import Method
from enrich.text.paper import Rgb
from index.errors import ModelUnavailableError
from index.rankers import DEFAULT_RANKER, FALLBACK_RANKER, load_ranker, without_captions
from index.ranking import Ranker

Notice = Callable[[str], None]


@dataclass(frozen=True)
class AddOptions:
    title: str | None = None
    subject: str | None = None
    language: str | None = None
    sources: tuple[str, ...] = ()  # none means those of the settings
    candidates: int | None = None
    method: str = DEFAULT_METHOD
    weights: Path | None = None
    background: Rgb | None = None
    ranker: str = DEFAULT_RANKER
    jobs: int = field(default_factory=available_cores)
    scheduler: str | None = None
    draft: bool = False
    name: str | None = None  # what to name a new book after, in place of its input
    into: int | None = None  # the id of the book that the inputs belong to, in place of recognising it
    # The book's catalogue record. It outweighs what the book's own files say, and a curator outweighs it.
    identifier: str | None = None
    author: str | None = None
    year: str | None = None
    place: str | None = None  # that the book is about
    shelfmark: str | None = None
    rights: str | None = None
    credit: str | None = None


def recipe(*ingredients: object) -> str:
    """Return a digest of all that a piece of work depends on. Work with a stored recipe is not repeated."""
    return hashlib.sha256(json.dumps(ingredients).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class ChosenMethod:
    method: Method
    identity: tuple[object, ...]  # differs whenever the regions that it finds may
    stands_in: bool = False


def choose_method(
    name: str, weights: Path | None, background: Rgb | None, settings: Settings, notice: Notice
) -> ChosenMethod:
    """Load the layout method of this name, or else the one that needs no model."""
    try:
        method: Any = load_method(name, weights, settings.model_path)
    except ModelUnavailableError as error:
        notice(f"{error} Going on with the method {OFFLINE_METHOD}.")
        return replace(choose_method(OFFLINE_METHOD, None, None, settings, notice), stands_in=True)
    if background:
        if not hasattr(method, "background"):
            raise UsageError("--background goes with --method colour.")
        method = replace(method, background=background)
    return ChosenMethod(
        method, (name, weights and hashlib.sha256(weights.read_bytes()).hexdigest(), background)
    )


def choose_ranker(name: str, settings: Settings, notice: Notice = lambda _: None) -> Ranker:
    """Load the ranker of this name, or else the best simpler one whose models can be had."""
    chosen = None
    for wanted in dict.fromkeys([without_captions(name), name]):
        try:
            chosen = load_ranker(wanted, settings.model_path)
        except ModelUnavailableError as error:
            notice(f"{error} Going on with the ranker {chosen.name if chosen else FALLBACK_RANKER}.")
            break
    return chosen or load_ranker(FALLBACK_RANKER)
