"""A request for one illustration goes in, and candidates come out: one module per source.

Start with `model`. A source answers a `Request` with a `Plan` of searches, which `gathering` carries out.
`resolver` turns subjects into Wikidata entities beforehand. All requests go through `enrich.core.http`.
"""

import re
import threading
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from enrich.core.errors import UsageError
from enrich.core.plugins import load_entry
from enrich.core.settings import SETTINGS_FILE, Settings
from enrich.sources.model import Source
from index.plugins import with_installed

OWN_SOURCES = {
    "commons": "enrich.sources.commons:Commons",
    "wikidata": "enrich.sources.wikidata:Wikidata",
    "inaturalist": "enrich.sources.inaturalist:INaturalist",
    "openverse": "enrich.sources.openverse:Openverse",
    "europeana": "enrich.sources.europeana:Europeana",
    "searxng": "enrich.sources.searxng:Searxng",
    "folder": "enrich.sources.folder:Folder",
}
SOURCES = with_installed(OWN_SOURCES, "enrich.sources")
ARGUMENTS = {"searxng": "URL", "folder": "PATH"}
WIKIMEDIA_SOURCES = ("commons", "wikidata")
# A contact is an e-mail address, a whole web address or a user's name on a wiki.
CONTACT = re.compile(r"[^\s@]+@[\w-]+(\.[\w-]+)+|\bhttps?://[\w-]+\.\w|\bUser:\S", re.IGNORECASE)
# Of those, Wikimedia counts only these, once `user_agent` has put them in its form.
COUNTED_CONTACT = re.compile(
    r"[^\s@]@[a-z\d-]*[a-z][a-z\d-]*\.\w|https?://\w|User:[^%\]]+[\])]", re.IGNORECASE
)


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
    from enrich.core.http.cache import Cache
    from enrich.core.http.client import Client
    from enrich.core.http.guard import is_web_url
    from enrich.sources.model import Context

    parsed = [_parse(spec) for spec in specs or default_specs(settings)]
    if needs_contact(specs, settings):
        given = settings.contact.strip()
        raise UsageError(
            f"Wikimedia asks who is calling{f', and takes {given!r} for no address' if given else ''}. "
            "Put your e-mail address, or a web address that begins with https://, in the setting contact "
            f"({SETTINGS_FILE} in the library), or in ENRICH_CONTACT."
        )
    settings = _without_public_wikimedia(settings)
    Cache(cache_dir).remove_stale()
    addresses = [argument for _, arguments in parsed for argument in arguments if is_web_url(argument)]
    client = Client(settings, cache_dir, trusted=addresses, stop=stop)
    context = Context(settings, client, cache_dir, frozenset(name for name, _ in parsed), library)
    sources = [load_entry(SOURCES, name, "source")(context, *arguments) for name, arguments in parsed]
    return list({source.spec: source for source in sources}.values())


def default_specs(settings: Settings) -> tuple[str, ...]:
    """Return the sources of a run that names none."""
    defaults = Settings()
    only_commons_moved = (
        settings.commons_url != defaults.commons_url and settings.wikidata_url == defaults.wikidata_url
    )
    if only_commons_moved and settings.sources == defaults.sources:
        return ("commons",)  # a wiki of one's own has no entities
    return settings.sources


def needs_contact(specs: Sequence[str], settings: Settings) -> bool:
    """Whether the operator's contact is wanted, and is missing or no address."""
    return not is_contact(settings.contact) and _uses_wikimedia(specs, settings)


def contact_warning(specs: Sequence[str], settings: Settings) -> str | None:
    """Return a warning if Wikimedia is a source and will not count the contact, though it is an address."""
    from enrich.core.http.client import user_agent

    if not (is_contact(settings.contact) and _uses_wikimedia(specs, settings)):
        return None
    if COUNTED_CONTACT.search(user_agent(settings.contact)):
        return None
    return (
        f"Wikimedia does not count {settings.contact.strip()!r} as a contact, and may allow only 10 requests "
        "a minute. Add a web address that begins with https:// to the setting contact."
    )


def _uses_wikimedia(specs: Sequence[str], settings: Settings) -> bool:
    return any(_parse(spec)[0] in WIKIMEDIA_SOURCES for spec in specs or default_specs(settings))


def is_contact(text: str) -> bool:
    return bool(CONTACT.search(text))


def _without_public_wikimedia(settings: Settings) -> Settings:
    """Whoever points Commons or Wikidata at a server of their own expects no call to the public ones."""
    public = Settings()
    commons = settings.commons_url if settings.commons_url != public.commons_url else ""
    wikidata = settings.wikidata_url if settings.wikidata_url != public.wikidata_url else ""
    if not (commons or wikidata):
        return settings
    wikipedia = settings.wikipedia_url if settings.wikipedia_url != public.wikipedia_url else ""
    return replace(
        settings, commons_url=commons or wikidata, wikidata_url=wikidata or commons, wikipedia_url=wikipedia
    )


def _parse(spec: str) -> tuple[str, list[str]]:
    name, _, argument = spec.partition(":")
    name = name.strip().lower()
    if name not in SOURCES or (name in OWN_SOURCES and bool(argument) != (name in ARGUMENTS)):
        forms = (f"{known}:{ARGUMENTS[known]}" if known in ARGUMENTS else known for known in SOURCES)
        raise UsageError(f"there is no source {spec!r}. Choose from: {', '.join(forms)}.")
    return name, [argument] if argument else []
