"""Do the sources answer, and are the linked pages still there? These checks use the network."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from enrich.doctor.finding import Finding, Health
from enrich.errors import EnrichError
from enrich.library import Library
from enrich.library.upkeep import linked_pages, mark_gone
from enrich.settings import Settings
from enrich.sources import default_specs, open_sources
from enrich.sources.http import Client
from enrich.sources.links import page_is_gone


def check_sources(specs: Sequence[str], settings: Settings) -> Iterator[Finding]:
    for spec in specs or default_specs(settings):
        try:
            (source,) = open_sources([spec], settings, cache_dir=None)
            yield Finding(Health.OK, spec, source.check())
        except EnrichError as error:
            yield Finding(Health.FAULT, spec, str(error))


def check_links(library: Library, track: Callable[[list[str]], Iterable[str]] = iter) -> Iterator[Finding]:
    with Client(library.settings) as client:
        verdicts = {url: page_is_gone(url, client) for url in track(linked_pages(library))}
    mark_gone(library, verdicts)
    for url in filter(verdicts.get, verdicts):
        yield Finding(Health.NOTE, "links", f"{url} has gone, and its links are marked so")
    counts = Counter(verdicts.values())
    outcome = f"{counts[False]:,} still there, {counts[True]:,} gone, {counts[None]:,} with no clear answer"
    health = Health.NOTE if counts[None] else Health.OK
    yield Finding(health, "links", f"source pages tried: {len(verdicts):,}; {outcome}")
