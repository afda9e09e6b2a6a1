"""Queries in, candidates out: one module per source."""

import threading
from collections.abc import Sequence
from pathlib import Path

from enrich.errors import UsageError
from enrich.plugins import load_entry
from enrich.settings import SETTINGS_FILE, Settings
from enrich.sources.model import Source

SOURCES = {
    "commons": "enrich.sources.commons:Commons",
    "wikidata": "enrich.sources.wikidata:Wikidata",
    "openverse": "enrich.sources.openverse:Openverse",
    "europeana": "enrich.sources.europeana:Europeana",
    "searxng": "enrich.sources.searxng:Searxng",
    "folder": "enrich.sources.folder:Folder",
}
ARGUMENTS = {"searxng": "URL", "folder": "PATH"}
WIKIMEDIA_SOURCES = ("commons", "wikidata")


def open_sources(
    specs: Sequence[str],
    settings: Settings,
    cache_dir: Path | None,
    stop: threading.Event | None = None,
    library: Path | None = None,
) -> list[Source]:
    """The sources named, or else those of the settings, over one client. No request is made yet.

    Setting `stop` ends every wait and transfer with a `SourceDownError`.
    A folder source passes over the images of `library`.
    """
    # Imported here so that reading the types in `model` does not load the HTTP stack.
    from enrich.sources.cache import Cache
    from enrich.sources.context import Context
    from enrich.sources.guard import is_web_url
    from enrich.sources.http import Client

    parsed = [_parse(spec) for spec in specs or default_specs(settings)]
    if needs_contact(specs, settings):
        raise UsageError(
            "Wikimedia asks who is calling. Put your e-mail or web address in the setting contact "
            f"({SETTINGS_FILE} in the library), or in ENRICH_CONTACT."
        )
    Cache(cache_dir).remove_stale()
    addresses = [argument for _, arguments in parsed for argument in arguments if is_web_url(argument)]
    client = Client(settings, cache_dir, trusted=addresses, stop=stop)
    context = Context(settings, client, cache_dir, frozenset(name for name, _ in parsed), library)
    sources = [load_entry(SOURCES, name, "source")(context, *arguments) for name, arguments in parsed]
    return list({source.spec: source for source in sources}.values())


def default_specs(settings: Settings) -> tuple[str, ...]:
    """The sources of a run that names none."""
    defaults = Settings()
    only_commons_moved = (
        settings.commons_url != defaults.commons_url and settings.wikidata_url == defaults.wikidata_url
    )
    if only_commons_moved and settings.sources == defaults.sources:
        return ("commons",)  # whoever sets up a stand-in does not expect calls to the public Wikidata
    return settings.sources


def needs_contact(specs: Sequence[str], settings: Settings) -> bool:
    """Whether the operator's contact is wanted and missing."""
    names = (_parse(spec)[0] for spec in specs or default_specs(settings))
    return not settings.contact.strip() and any(name in WIKIMEDIA_SOURCES for name in names)


def _parse(spec: str) -> tuple[str, list[str]]:
    name, _, argument = spec.partition(":")
    name = name.strip().lower()
    if name not in SOURCES or bool(argument) != (name in ARGUMENTS):
        forms = (f"{known}:{ARGUMENTS[known]}" if known in ARGUMENTS else known for known in SOURCES)
        raise UsageError(f"there is no source {spec!r}. Choose from: {', '.join(forms)}.")
    return name, [argument] if argument else []
