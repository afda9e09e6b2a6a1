"""Checks of the installation, the sources and a library. What can be made again is repaired."""

import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from enrich.core.errors import EnrichError, OcrError, SourceError, UnusableImageError
from enrich.core.files import file_at
from enrich.core.http.client import ADDRESS_SETTINGS, Client
from enrich.core.http.guard import host_of
from enrich.core.jpeg import PICTURE_SIDE, Jpeg, encode_jpeg
from enrich.core.plurals import counted
from enrich.core.settings import Settings
from enrich.layout import OFFLINE_METHOD
from enrich.library import Library, books, upkeep
from enrich.library.illustrations import find_illustration
from enrich.library.likeness import LikenessIndex
from enrich.library.pages import find_page
from enrich.library.removal import forget_if_unused
from enrich.library.upkeep import linked_pages, mark_gone
from enrich.library.withdrawals import delete_withdrawn_images, drop_deleted_photographs
from enrich.pages import decode_image
from enrich.pipeline import library_ranker
from enrich.pipeline.curating import cut_from_page
from enrich.sources import default_specs, open_sources
from enrich.sources.links import page_is_gone
from enrich.sources.model import Candidate, Collection, Source
from enrich.sources.service import TRIAL_CANDIDATES, WebSource
from enrich.text.languages import resolve_language
from enrich.text.tesseract import installed_languages
from index.backbone import load_backbone
from index.errors import ModelDamagedError, ModelUnavailableError
from index.networks import discard_damaged_graphs
from index.rankers import DEFAULT_RANKER, FALLBACK_RANKER, without_captions
from index.siglip import load_siglip

USUAL_LANGUAGES = ("en", "it", "fr", "de", "fraktur", "es")


class Health(StrEnum):
    OK = "ok"
    NOTE = "note"  # Enrich works, but could do more
    REPAIRED = "repaired"
    FAULT = "FAULT"


@dataclass(frozen=True)
class Finding:
    health: Health
    part: str
    message: str


def check_tesseract() -> Iterator[Finding]:
    """Say which languages Tesseract reads. It is optional, so whatever it lacks is only a note."""
    try:
        languages = installed_languages()
    except OcrError as error:
        yield Finding(Health.OK, "captions", "those in Latin script are read without Tesseract")
        yield Finding(Health.NOTE, "Tesseract", str(error))
        return
    yield Finding(
        Health.OK if languages else Health.NOTE, "Tesseract", f"reads {', '.join(languages) or 'nothing'}"
    )
    for code in USUAL_LANGUAGES:
        try:
            resolve_language(code)
        except OcrError as error:
            yield Finding(Health.NOTE, "Tesseract", str(error))


def check_backbone(settings: Settings) -> Iterator[Finding]:
    try:
        load_backbone(settings.model_path)
    except ModelUnavailableError as error:
        stand_ins = f"Until then, {OFFLINE_METHOD} and {FALLBACK_RANKER} stand in."
        yield Finding(_health_without(error), "backbone", f"{error} {stand_ins}")
    else:
        yield Finding(Health.OK, "backbone", "DINOv2-small is at hand")
    try:
        load_siglip(settings.model_path, download=False)
    except ModelUnavailableError as error:
        stand_in = f"Until then, {without_captions(DEFAULT_RANKER)} stands in, and finds only look-alikes."
        yield Finding(_health_without(error), "picture-and-text model", f"{error} {stand_in}")
    else:
        yield Finding(Health.OK, "picture-and-text model", "SigLIP 2 is at hand")
    for path in discard_damaged_graphs():
        yield Finding(Health.REPAIRED, "models", f"{path} was damaged, and is made again when it is needed")


def _health_without(error: ModelUnavailableError) -> Health:
    return Health.FAULT if isinstance(error, ModelDamagedError) else Health.NOTE


def check_library(library: Library) -> Iterator[Finding]:
    if faults := upkeep.database_faults(library):
        yield Finding(Health.FAULT, "database", f"{'; '.join(faults)}. Restore the library from a backup.")
        return
    yield Finding(Health.OK, "database", str(library.database_path))
    if library.is_read_only:
        lost = sum(
            not upkeep.is_intact(library, image_hash) for _, image_hash in upkeep.image_hashes(library)
        )
        yield Finding(Health.FAULT if lost else Health.OK, "images", f"missing or damaged: {lost:,}")
        yield Finding(Health.NOTE, "library", "it is read-only, so nothing is repaired")
    else:
        yield from _check_photographs(library)
        yield from _check_images(library)
        yield from _check_index(library)
    for book in books.all_books(library):
        if unread := books.tally_book(library, book.id).unread_pages:
            yield Finding(Health.NOTE, book.name, f"pages still to read: {unread}. Add the book again.")


def _check_photographs(library: Library) -> Iterator[Finding]:
    """Look for links to photographs that have left their folders."""
    with library.if_idle() as is_idle:
        if not is_idle:
            yield Finding(Health.NOTE, "photographs", "not checked, since a book is being added")
            return
        delete_withdrawn_images(library)
        losses = drop_deleted_photographs(library)
    if losses.removed:
        message = f"deleted from their folders, and no longer suggested: {losses.removed.photographs:,}"
        yield Finding(Health.REPAIRED, "photographs", message)
    for path in map(file_at, losses.curated.values("url")):
        message = f"{path} was deleted, but readers still see it, since a curator approved it."
        yield Finding(Health.NOTE, "photographs", f"{message} {_how_to_withdraw(path)}")
    for folder, links in losses.unreachable.items():
        message = (
            f"{folder} is gone or empty, but the library has {counted(links.photographs, 'photograph')} "
            "from it. If it has moved, add a book again with its new path."
        )
        yield Finding(Health.NOTE, "photographs", f"{message} {_how_to_withdraw(folder)}")


def _how_to_withdraw(path: Path | None) -> str:
    return f"To withdraw it, run: enrich withdraw {shlex.quote(str(path))}"


def _check_images(library: Library) -> Iterator[Finding]:
    outcomes = Counter(
        Health.OK if upkeep.is_intact(library, image_hash) else _restore(library, image_id, image_hash)
        for image_id, image_hash in upkeep.image_hashes(library)
    )
    messages = {
        Health.OK: "intact: {:,}",
        Health.REPAIRED: "missing or damaged, and made again: {:,}",
        Health.FAULT: "missing or damaged: {:,}. Add their books again, or copy images/ from a backup.",
    }
    for health, message in messages.items():
        if outcomes[health]:
            yield Finding(health, "images", message.format(outcomes[health]))
    if strays := upkeep.remove_stray_files(library):
        yield Finding(Health.REPAIRED, "images", f"left by a stopped run, and removed: {strays:,}")


def _restore(library: Library, image_id: int, image_hash: str) -> Health | None:
    """Make a lost image again if that can be done, and say how it went. None if nothing needs it."""
    uses = upkeep.uses_of(library, image_id)
    if jpeg := _cut_again(library, uses) or _read_again(uses, image_hash):
        upkeep.replace_image(library, image_id, jpeg)
        return Health.REPAIRED
    upkeep.leave_to_add(library, image_id)
    forget_if_unused(library, image_hash)  # or every backup would miss it
    return Health.FAULT if uses.page_ids or uses.illustration_ids or uses.urls else None


def _cut_again(library: Library, uses: upkeep.Uses) -> Jpeg | None:
    for illustration_id in uses.illustration_ids:
        found = find_illustration(library, illustration_id)
        if (
            found
            and (page := find_page(library, found.page_id))
            and upkeep.is_intact(library, page.image.hash)
        ):
            return cut_from_page(library, page, found.box, found.rotation)
    return None


def _read_again(uses: upkeep.Uses, image_hash: str) -> Jpeg | None:
    """Make a photograph's image again from its file in a folder, if that is still the same."""
    for path in filter(None, map(file_at, uses.urls)):
        with suppress(OSError, EnrichError):
            jpeg = encode_jpeg(decode_image(path.read_bytes(), str(path), PICTURE_SIDE), PICTURE_SIDE)
            if jpeg.hash == image_hash:
                return jpeg
    return None


def _check_index(library: Library) -> Iterator[Finding]:
    if not books.latest_ranker(library):
        return
    index = LikenessIndex(library, library_ranker(library).search_descriptor)
    index.save()
    if index.was_readable:
        yield Finding(Health.OK, "index", str(index.path))
    elif index.path.exists():
        yield Finding(Health.REPAIRED, "index", f"{index.path} was missing or damaged, and is made again")


def check_sources(specs: Sequence[str], settings: Settings) -> Iterator[Finding]:
    """Ask every route of each source for a subject that it is known to have, past the cache."""
    usable = []
    for spec in specs or default_specs(settings):
        try:
            open_sources([spec], settings, cache_dir=None)
            usable.append(spec)
        except EnrichError as error:
            yield Finding(Health.FAULT, spec, str(error))
    # A server of one's own may well lack the subject, but a public service that finds nothing is broken.
    is_public = all(getattr(settings, name) == getattr(Settings(), name) for name in ADDRESS_SETTINGS)
    for source in open_sources(usable, settings, cache_dir=None) if usable else ():
        try:
            if isinstance(source, Collection):
                yield Finding(Health.OK, source.spec, source.check())
                yield from (Finding(Health.FAULT, source.spec, problem) for problem in source.problems())
            elif isinstance(source, WebSource):
                yield from _check_routes(source, Health.FAULT if is_public else Health.NOTE)
        except SourceError as error:
            yield Finding(Health.FAULT, source.spec, str(error))


def _check_routes(source: WebSource, if_empty: Health) -> Iterator[Finding]:
    candidates: list[Candidate] = []
    for name, run in source.trials():
        part = f"{source.spec}, by {name}"
        try:
            found = list(run())
        except SourceError as error:
            yield Finding(Health.FAULT, part, str(error))
            continue
        candidates += [item for item in found if isinstance(item, Candidate)]
        if found:
            yield Finding(Health.OK, part, f"finds {len(found)}")
        else:
            yield Finding(if_empty, part, "answers, but finds nothing for a well-known subject")
    if candidates:
        host = host_of(_first_to_download(source, candidates[:TRIAL_CANDIDATES]).url)
        yield Finding(Health.OK, source.spec, f"answers, and an image came from {host}")


def _first_to_download(source: Source, candidates: Sequence[Candidate]) -> Candidate:
    *others, last = candidates
    for candidate in others:
        with suppress(UnusableImageError):
            source.download(candidate)
            return candidate
    source.download(last)
    return last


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
