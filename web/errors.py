"""Failures, as a page for people and as JSON for programs."""

from flask import Blueprint, current_app, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import BadRequest, HTTPException, ServiceUnavailable

from enrich.core.errors import EnrichError, InputError, SourceError
from web.context import library
from web.messages import for_curators, is_out_of_room
from web.security import MAX_FILES, allowed_megabytes

blueprint = Blueprint("errors", __name__)

TITLES = {
    400: "That did not work",
    403: "That is not allowed",
    404: "There is nothing here",
    409: "That cannot be done now",
    413: "That is too large",
    429: "Please wait a little",
    503: "That cannot be done just now",
}


@blueprint.app_errorhandler(HTTPException)
def explain(error: HTTPException) -> ResponseReturnValue:
    status, message = error.code or 500, _message(error)
    headers = [header for header in error.get_headers() if header[0] != "Content-Type"]
    if request.path.startswith("/api/"):
        return jsonify(error=message), status, headers
    return (
        render_template("error.html", title=TITLES.get(status, error.name), message=message),
        status,
        headers,
    )


@blueprint.app_errorhandler(EnrichError)
def explain_failure(error: EnrichError) -> ResponseReturnValue:
    """Tell anyone what is wrong with what they sent, but only curators what is wrong with the library."""
    if isinstance(error, InputError | SourceError):
        return explain(BadRequest(for_curators(error, library())))
    current_app.logger.error("%s", error)
    if request.blueprint and request.blueprint.startswith("curate"):
        return explain(ServiceUnavailable(for_curators(error, library())))
    return explain(ServiceUnavailable("The library cannot do this just now. The server's log says why."))


@blueprint.app_errorhandler(OSError)
def explain_system_error(error: OSError) -> ResponseReturnValue:
    current_app.logger.error("%s", error, exc_info=not is_out_of_room(error))
    return explain(ServiceUnavailable(for_curators(error, library())))


def _message(error: HTTPException) -> str | None:
    if isinstance(error, CSRFError):
        return "This form has expired, or cookies are switched off. Load the page again and repeat the step."
    if error.code == 404:
        return "The address may be mistyped, or what stood here has been withdrawn."
    if error.code == 413:
        megabytes = allowed_megabytes(request.path, library().settings)
        return f"At most {megabytes} MB can be sent here, in fewer than {MAX_FILES} files."
    return error.description
