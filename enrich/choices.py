"""The method and the ranker to use: those asked for, or stand-ins when the backbone cannot be had."""

from collections.abc import Callable
from pathlib import Path

from enrich.errors import UsageError
from enrich.layout import OFFLINE_METHOD, load_method
from enrich.layout.method import Method
from enrich.settings import Settings
from index.rankers import FALLBACK_RANKER, load_ranker
from index.ranking import ModelUnavailableError, Ranker

Notice = Callable[[str], None]


def choose_method(name: str, weights: Path | None, settings: Settings, notice: Notice) -> tuple[str, Method]:
    try:
        return name, load_method(name, weights, settings.model_path)
    except ModelUnavailableError as error:
        notice(f"{error} Going on with the method {OFFLINE_METHOD}.")
        return OFFLINE_METHOD, load_method(OFFLINE_METHOD)


def choose_ranker(name: str, settings: Settings, notice: Notice) -> Ranker:
    try:
        return load_ranker(name, settings.model_path)
    except ModelUnavailableError as error:
        notice(f"{error} Going on with the ranker {FALLBACK_RANKER}.")
        return load_ranker(FALLBACK_RANKER)
    except ValueError as error:
        raise UsageError(str(error)) from error
