"""The curator's screens. All lie under /curate, and one guard asks for the login.

Forms go in, and decisions come out, each with its entry in the library's log. Start at `review`, the contact
sheet; `conflicts` has the rule that all the forms follow.
"""

from flask import Blueprint, Response
from flask.typing import ResponseReturnValue
from flask_login import login_required
from werkzeug.exceptions import Conflict

from enrich.library.decisions import ConflictError, UndoError
from web.curating import (
    accounts,
    books,
    boxes,
    collections,
    downloads,
    figures,
    history,
    links,
    photographs,
    printings,
    queue,
    review,
    settings,
    uploads,
)
from web.curating.conflicts import show_conflicts
from web.errors import explain

blueprint = Blueprint("curate", __name__, url_prefix="/curate")
for part in (
    queue,
    review,
    links,
    boxes,
    figures,
    books,
    downloads,
    uploads,
    history,
    settings,
    photographs,
    accounts,
    collections,
    printings,
):
    blueprint.register_blueprint(part.blueprint)


@blueprint.before_request
@login_required
def require_login() -> None:
    """Lets the request through to its view."""


@blueprint.after_request
def finish(response: Response) -> Response:
    response = show_conflicts(response)
    if response.mimetype != "image/jpeg":
        response.headers["Cache-Control"] = "no-store"
    return response


@blueprint.errorhandler(ConflictError)
@blueprint.errorhandler(UndoError)
def refuse(error: ConflictError | UndoError) -> ResponseReturnValue:
    return explain(Conflict(str(error)))
