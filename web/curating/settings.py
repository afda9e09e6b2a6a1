"""The library's sources and contact.

A form only ticks what is offered. A folder on the server, or a service's address, is named in `enrich.toml`.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from enrich.core.errors import UsageError
from enrich.core.files import write_atomically
from enrich.core.settings import PHOTOGRAPHS, full_spec, variable_of
from enrich.library.decisions import SETTINGS, Edit, Scope, Value, decide
from enrich.library.paging import Window
from enrich.library.withdrawals import withdrawals
from enrich.sources import ARGUMENTS, SOURCES, default_specs, is_contact, needs_contact, open_sources
from web.context import catalogue, library
from web.curating.conflicts import Proposal, Version, accepts
from web.curating.edits import administrators_only, corrected_text, curator, go_to
from web.forms import require_public_page, text_field

CHECK_FILE = ".check.json"
SERVICES = {
    "commons": ("Wikimedia Commons", "Freely licensed photographs of nearly everything"),
    "wikidata": ("Wikidata", "The chosen pictures of places, species and works"),
    "inaturalist": ("iNaturalist", "Animals and plants, identified by naturalists"),
    "openverse": ("Openverse", "Openly licensed pictures from Flickr and museums"),
    "europeana": ("Europeana", "European museums and archives. It needs a key on the server"),
}

blueprint = Blueprint("settings", __name__)


class Offer(NamedTuple):
    """A source that can be ticked."""

    key: str  # stands for it in the form
    spec: str  # as the settings file has it
    label: str
    note: str

    @property
    def chosen(self) -> bool:
        return full_spec(library().path, self.spec) in default_specs(library().settings)


@blueprint.get("/settings")
@administrators_only
def listing() -> str:
    return render_template(
        "curate/settings.html",
        offers=list(_offers()),
        sets={folder.name: _check_of(folder) for folder in uploaded_sets()},
        withdrawn=withdrawals(library()),
        fixed={name for name in ("sources", "contact") if _is_fixed(name)},
        first_steps=_has_no_book(),
    )


@blueprint.post("/settings")
@administrators_only
def save() -> ResponseReturnValue:
    with library().transaction():
        changes, contact = {}, library().settings.contact
        if not _is_fixed("contact") and corrected_text("contact", contact, Value(SETTINGS, 0, "contact")):
            contact = _typed_contact()
            changes[f"the contact to “{contact}”"] = Edit(SETTINGS, 0, "contact", contact)
        offers = list(_offers())
        chosen = [offer for offer in offers if offer.chosen]
        if not _is_fixed("sources") and (ticked := _ticked(offers, chosen)) is not None:
            chosen, specs = ticked, [offer.spec for offer in ticked]
            changes = {
                f"the sources to {_version(ticked).words}": Edit(SETTINGS, 0, "sources", specs),
                **changes,
            }
        _require_usable([offer for offer in chosen if offer.spec in SOURCES], contact)
        decide(library(), curator(), f"Set {' and '.join(changes)}", Scope(), changes.values())
    return go_to("curate.uploads.listing" if _has_no_book() else ".listing")


def _ticked(offers: Sequence[Offer], chosen: Sequence[Offer]) -> list[Offer] | None:
    """Return the sources that were ticked, or None if they were left alone or are in conflict."""
    keys, seen = set(request.form.getlist("sources")), request.form.get("was_sources")
    if " ".join(sorted(keys)) == seen:
        return None
    if not keys <= {offer.key for offer in offers}:
        abort(400, "Only the sources that are listed can be chosen here. Load the page again.")
    ticked = [offer for offer in offers if offer.key in keys]
    present, wanted = _version(chosen), _version(ticked)
    if wanted.state == present.state:
        return None
    # Ticks that agree with every later change, such as an upload on the same screen, overrule nothing.
    if seen is not None and not (keys ^ (now := set(present.state.split()))) & (now ^ set(seen.split())):
        seen = present.state
    return (
        ticked if accepts(Proposal(Value(SETTINGS, 0, "sources"), Scope(), seen, present, wanted)) else None
    )


def _version(offers: Sequence[Offer]) -> Version:
    labels = ", ".join(offer.label for offer in offers)
    return Version(" ".join(sorted(offer.key for offer in offers)), labels or "none")


def _offers() -> Iterator[Offer]:
    """Yield the sources that can be ticked.

    The chosen ones keep their order, since a photograph that two find is credited to the first.
    """
    services = [name for name in SOURCES if name not in ARGUMENTS]
    known = {name: Offer(name, name, *SERVICES.get(name, (name, ""))) for name in services}
    for folder in uploaded_sets():
        spec = spec_of(folder)
        known[full_spec(library().path, spec)] = Offer(spec, spec, folder.name, "Your uploaded photographs")
    for spec in default_specs(library().settings):
        yield known.pop(spec) if spec in known else _offer_from_file(spec)
    yield from known.values()


def _offer_from_file(spec: str) -> Offer:
    kind, _, argument = spec.partition(":")
    label = f"The folder “{PurePath(argument).name}”" if kind == "folder" else kind.capitalize()
    return Offer(hashlib.sha256(spec.encode()).hexdigest()[:16], spec, label, "Set up on the server")


def uploaded_sets() -> list[Path]:
    return sorted(path for path in (library().path / PHOTOGRAPHS).glob("*") if path.is_dir())


def store_check(folder: Path, photographs: int, remarks: Sequence[str]) -> None:
    """Keep what the check of an uploaded set found, so that it can be shown beside the set."""
    write_atomically(
        folder / CHECK_FILE, json.dumps({"photographs": photographs, "remarks": remarks}).encode()
    )


def _check_of(folder: Path) -> dict[str, Any] | None:
    try:
        return json.loads((folder / CHECK_FILE).read_bytes())
    except (OSError, ValueError):
        return None


def spec_of(folder: Path) -> str:
    return f"{PHOTOGRAPHS}:{folder.name}"


def chosen_specs() -> list[str]:
    return [offer.spec for offer in _offers() if offer.chosen]


def sources_edits(specs: list[str]) -> list[Edit]:
    return [] if _is_fixed("sources") else [Edit(SETTINGS, 0, "sources", specs)]


def _is_fixed(name: str) -> bool:
    """Whether the server's environment overrides a setting, so that saving it would change nothing."""
    return bool(os.environ.get(variable_of(name)))


def _has_no_book() -> bool:
    return not catalogue().books(Window(1, 1)).items


def _typed_contact() -> str:
    contact = text_field("contact")
    if contact and not is_contact(contact):
        abort(400, "The contact must be an e-mail address, or a web address that starts with https://.")
    for url in re.findall(r"\w+://[^\s,;)]+", contact):
        require_public_page(url, "The contact")
    return contact


def _require_usable(services: Sequence[Offer], contact: str) -> None:
    """Refuse a service that cannot be opened, since it would stop every later upload. No request is made."""
    settings = replace(library().settings, contact=contact)
    for service in services:
        if needs_contact([service.spec], settings):
            abort(400, "Wikimedia asks who is calling. Give a contact, or untick its sources.")
        try:
            open_sources([service.spec], settings, None)
        except UsageError as error:
            abort(400, f"{service.label} cannot be used yet: {error}")
