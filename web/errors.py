"""Failures, as a page for people and as JSON for programs."""

from flask import Blueprint, current_app, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import BadRequest, HTTPException, ServiceUnavailable

from enrich.core.errors import EnrichError, InputError, SourceError
from web.context import library
from web.security import MAX_FILES, allowed_megabytes

blueprint = Blueprint("errors", __name__)

TITLES = {
    400: "That did not work",
    404: "There is nothing here",
    409: "That cannot be done now",
    413: "That is too large",
    429: "Please wait a little",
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
    """Only a complaint about what the visitor sent is shown. Others may name the server's files."""
    if isinstance(error, InputError | SourceError):
        return explain(BadRequest(str(error)))
    current_app.logger.error("%s", error)
    return explain(ServiceUnavailable("The library cannot do this just now. The server's log says why."))


def _message(error: HTTPException) -> str | None:
    if isinstance(error, CSRFError):
        return "This form has expired, or cookies are switched off. Load the page again and repeat the step."
    if error.code == 404:
        return "The address may be mistyped, or what stood here has been withdrawn."
    if error.code == 413:
        megabytes = allowed_megabytes(request.path, library().settings)
        return f"At most {megabytes} MB can be sent here, in fewer than {MAX_FILES} files."
    return error.description
