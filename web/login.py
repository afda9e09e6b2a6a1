"""The first account, and logging in and out. The cookie holds a token that the library can withdraw."""

import secrets
from dataclasses import dataclass

from flask import Blueprint, Flask, abort, current_app, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, current_user, login_required, login_user
from werkzeug.exceptions import BadRequest

from enrich.core.errors import UsageError
from enrich.library.curators import (
    Account,
    Limit,
    add_curator,
    close_login,
    curator_names,
    logged_in_curator,
    name_key,
    open_login,
    return_attempt,
)
from enrich.library.decisions import Scope, log
from web.context import changed_url, found, library
from web.forms import keep_within, local_path, text_field, visitor

# Tight for one name from one address, so that a stranger elsewhere cannot easily lock a curator out.
BY_ADDRESS_AND_NAME = Limit("failed logins", 5, minutes=15)
BY_ADDRESS = Limit("failed logins from this address", 20, minutes=15)
BY_NAME = Limit("failed logins under this name", 50, minutes=15)

SETUP_KEY = "SETUP_KEY"  # in the configuration, and so in memory alone

blueprint = Blueprint("login", __name__)
manager = LoginManager()
manager.session_protection = None  # it ties a session to an address, and phones change theirs
blueprint.record_once(lambda state: manager.init_app(state.app))


@dataclass(eq=False)
class Curator(UserMixin):
    id: str  # the login's token
    name: str
    administrator: bool


@manager.user_loader
def _load_curator(token: str) -> Curator | None:
    account = logged_in_curator(library(), token)
    return Curator(token, account.name, account.administrator) if account else None


@manager.unauthorized_handler
def _ask_for_login() -> ResponseReturnValue:
    if request.method not in ("GET", "HEAD"):
        abort(403, "You are not logged in, so nothing was changed. Log in and repeat the step.")
    return redirect(url_for("login.form", next=changed_url()))


@blueprint.get("/login")
def form(failed: bool = False) -> str:
    return render_template("login.html", failed=failed, has_curators=bool(curator_names(library())))


@blueprint.post("/login")
def log_in() -> ResponseReturnValue:
    if not (token := check_password(text_field("name"), request.form.get("password", ""))):
        return form(failed=True), 403
    start_session(token)
    return redirect(local_path(request.args.get("next")) or url_for("curate.queue.listing"), 303)


@blueprint.post("/logout")
@login_required
def log_out() -> ResponseReturnValue:
    close_login(library(), current_user.id)
    session.clear()
    return redirect(url_for("reader.shelf"), 303)


def offer_setup(app: Flask) -> str:
    """Return the path of a link that makes the first account. It works once, and until the server stops."""
    app.config[SETUP_KEY] = secrets.token_urlsafe(24)
    return f"/setup?key={app.config[SETUP_KEY]}"


@blueprint.get("/setup")
def setup_form(problem: str | None = None) -> str:
    _require_setup_key()
    return render_template("setup.html", problem=problem)


@blueprint.post("/setup")
def set_up() -> ResponseReturnValue:
    name = text_field("name")
    try:
        with library().transaction():  # so that two who hold the link cannot both use it
            _require_setup_key()
            account = create_account(name, administrator=True)
            log(library(), account.name, "Made the first account", Scope())
    except BadRequest as error:
        return setup_form(error.description), 400
    del current_app.config[SETUP_KEY]
    start_session(found(open_login(library(), name, request.form["password"])))
    return redirect(url_for("curate.settings.listing"), 303)


def check_password(name: str, password: str) -> str | None:
    """Return the token of a new login, if the password is right. Wrong ones count against the limits."""
    who = name_key(name)
    limits = {BY_ADDRESS: visitor(), BY_ADDRESS_AND_NAME: f"{visitor()} {who}", BY_NAME: who}
    for limit, key in limits.items():
        keep_within(limit, key)
    if token := open_login(library(), name, password):
        for limit, key in limits.items():
            return_attempt(library(), limit, key)
    return token


def start_session(token: str) -> None:
    session.clear()  # and with it the CSRF token from before the login
    session.permanent = True
    login_user(_load_curator(token))


def create_account(name: str, *, replace: bool = False, administrator: bool = False) -> Account:
    """Add an account with the password in the form, or answer 400."""
    password = request.form.get("password", "")
    if request.form.get("again", password) != password:
        abort(400, "The two passwords differ.")
    try:
        return add_curator(library(), name, password, replace=replace, administrator=administrator)
    except UsageError as error:
        abort(400, str(error).capitalize())


def _require_setup_key() -> None:
    key, given = current_app.config.get(SETUP_KEY), request.args.get("key", "")
    if not key or curator_names(library()) or not secrets.compare_digest(key.encode(), given.encode()):
        abort(403, "This link has been used, or is from an earlier start of the server. Log in instead.")
