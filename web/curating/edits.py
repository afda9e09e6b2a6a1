"""What the curator's views have in common: who asks, reading typed values, and the work that follows."""

import logging
from collections.abc import Callable, Collection
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from flask import abort, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user

from enrich import pipeline
from enrich.core.errors import EnrichError
from enrich.library.corrections import Correction
from enrich.library.decisions import Scope, Value, last_change
from enrich.library.illustrations import Illustration
from enrich.library.jobs import Task
from web.context import catalogue, found, library, site
from web.curating.conflicts import Proposal, Version, accepts, sends_state
from web.forms import text_field, tidy

P = ParamSpec("P")
T = TypeVar("T")

logger = logging.getLogger(__name__)


def curator() -> str:
    return current_user.name


def require_administrator() -> None:
    if not current_user.administrator:
        abort(403, "Only an administrator may do this.")


def administrators_only(view: Callable[P, T]) -> Callable[P, T]:
    @wraps(view)
    def guarded(*arguments: P.args, **keywords: P.kwargs) -> T:
        require_administrator()
        return view(*arguments, **keywords)

    return guarded


def editable(illustration_id: int) -> Illustration:
    """Return the illustration that a form is about, or say who has deleted it since the form was shown."""
    illustration = catalogue().illustration(illustration_id)
    box = Value("illustrations", illustration_id, "box")
    if not illustration and sends_state():
        deletion = last_change(library(), Scope(None, illustration_id), [box])
        if deletion:
            abort(409, f"{deletion.curator} has deleted this illustration. History can bring it back.")
    return found(illustration)


def scope_of(illustration: Illustration) -> Scope:
    return Scope(illustration.book_id, illustration.id)


def corrected_text(
    name: str, present: str | None, value: Value | None = None, scope: Scope | None = None
) -> Correction | None:
    """Return what was typed into a field, or None if it was left alone or is in conflict.

    `present` is what the library holds now. `value` and `scope` tell a conflict whose change it has met.
    """
    # A browser changes line ends and control characters, which is no one's edit.
    typed, now = text_field(name), tidy(present or "")
    was = tidy(request.form.get(f"was_{name}", now))
    if name not in request.form or typed == was:
        return None
    value = value or Value("", 0, name)
    part = name.replace("page_url", "source’s page") if value.name == "credit" else ""
    proposal = Proposal(value, scope or Scope(), was, Version(now), Version(typed), part)
    return Correction(typed or None, present, confirms=True) if accepts(proposal) else None


def go_to(endpoint: str, **arguments: Any) -> ResponseReturnValue:
    return redirect(url_for(endpoint, **arguments), 303)


def search_again(illustration_id: int) -> None:
    site().runner.submit(Task.SEARCH, illustration_id, curator=curator())


def rank_again(illustration_ids: Collection[int]) -> None:
    """Rank one illustration at once, or many in the background. The decision is safe already."""
    if len(illustration_ids) > 1:
        with library().transaction():
            for illustration_id in illustration_ids:
                site().runner.submit(Task.RANK, illustration_id)
        return
    try:
        for illustration_id in illustration_ids:
            pipeline.rerank(library(), illustration_id)
    except EnrichError as error:
        logger.warning("%s", error)
