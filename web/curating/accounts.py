"""Colleagues, whom an administrator adds and removes, and one's own password."""

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import BadRequest

from enrich.library import curators
from enrich.library.decisions import Scope, log
from web.context import found, library
from web.curating.edits import administrators_only, curator, go_to
from web.forms import text_field
from web.login import check_password, create_account, start_session

blueprint = Blueprint("accounts", __name__)


@blueprint.get("/colleagues")
@administrators_only
def listing() -> str:
    return render_template("curate/colleagues.html", accounts=curators.accounts(library()))


@blueprint.post("/colleagues")
@administrators_only
def add() -> ResponseReturnValue:
    name = text_field("name")
    if curators.find_account(library(), name):
        abort(400, f"There is already a curator named “{name}”.")
    with library().transaction():
        account = create_account(name, administrator="administrator" in request.form)
        role = "an administrator" if account.administrator else "a curator"
        log(library(), curator(), f"Added {account.name} as {role}", Scope())
    return go_to(".listing")


@blueprint.post("/colleagues/<id:account_id>/remove")
@administrators_only
def remove(account_id: int) -> ResponseReturnValue:
    with library().transaction():
        accounts = curators.accounts(library())
        account = found(next((each for each in accounts if each.id == account_id), None))
        if account.name == curator() or not any(each.administrator for each in accounts if each != account):
            abort(409, "Only another administrator can remove your account.")
        curators.remove_curator(library(), account.name)
        log(library(), curator(), f"Removed the account of {account.name}", Scope())
    return go_to(".listing")


@blueprint.get("/password")
def password(problem: str | None = None) -> str:
    return render_template("curate/password.html", problem=problem)


@blueprint.post("/password")
def change_password() -> ResponseReturnValue:
    """End every login of the account, and give this browser a new one."""
    name = curator()
    if not check_password(name, request.form.get("present", "")):
        return password("Your present password is wrong. Nothing was changed."), 403
    try:
        with library().transaction():
            create_account(name, replace=True)
            log(library(), name, "Changed their password", Scope())
    except BadRequest as error:
        return password(f"{error.description} Nothing was changed."), 400
    start_session(found(curators.open_login(library(), name, request.form["password"])))
    return go_to(".password", changed="yes")
