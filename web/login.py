"""Logging in and out. The cookie holds a token that the library can withdraw at any time."""

from dataclasses import dataclass

from flask import Blueprint, abort, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, current_user, login_required, login_user

from enrich.library.attempts import Limit, return_attempt
from enrich.library.curators import close_login, curator_names, logged_in_curator, open_login
from web.context import changed_url, library
from web.forms import keep_within, local_path, text_field, visitor

# Tight for one name from one address, so that a stranger elsewhere cannot easily lock a curator out.
BY_ADDRESS_AND_NAME = Limit("failed logins", 5, minutes=15)
BY_ADDRESS = Limit("failed logins from this address", 20, minutes=15)
BY_NAME = Limit("failed logins under this name", 50, minutes=15)

blueprint = Blueprint("login", __name__)
manager = LoginManager()
manager.session_protection = None  # it ties a session to an address, and phones change theirs
blueprint.record_once(lambda state: manager.init_app(state.app))


@dataclass(eq=False)
class Curator(UserMixin):
    id: str  # the login's token
    name: str


@manager.user_loader
def _load_curator(token: str) -> Curator | None:
    return Curator(token, name) if (name := logged_in_curator(library(), token)) else None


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
    name = text_field("name")
    who = name.casefold()
    limits = {BY_ADDRESS: visitor(), BY_ADDRESS_AND_NAME: f"{visitor()} {who}", BY_NAME: who}
    for limit, key in limits.items():
        keep_within(limit, key)
    if not (token := open_login(library(), name, request.form.get("password", ""))):
        return form(failed=True), 403
    for limit, key in limits.items():
        return_attempt(library(), limit, key)
    session.clear()  # and with it the CSRF token from before the login
    session.permanent = True
    login_user(Curator(token, name))
    return redirect(local_path(request.args.get("next")) or url_for("curate.queue.listing"), 303)


@blueprint.post("/logout")
@login_required
def log_out() -> ResponseReturnValue:
    close_login(library(), current_user.id)
    session.clear()
    return redirect(url_for("reader.shelf"), 303)
