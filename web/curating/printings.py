"""Offering a curator's approval to an illustration's other printings."""

from typing import NamedTuple

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from enrich.library.illustrations import Illustration
from enrich.library.links import Link
from enrich.library.printings import apply_approvals, shared_approvals
from web.context import library
from web.curating.edits import curator, editable, go_to, rank_again
from web.curating.queue import filters

blueprint = Blueprint("printings", __name__)


class Offer(NamedTuple):
    """The approved photographs that some printings of an illustration still lack."""

    links: list[Link]  # one for each photograph
    printings: int
    includes_this: bool


@blueprint.app_template_global()
def offer_for_printings(illustration: Illustration) -> Offer | None:
    if not (transfers := shared_approvals(library(), illustration)):
        return None
    lacking = {transfer.to.id for transfer in transfers}
    links = {transfer.link.image.id: transfer.link for transfer in transfers}
    return Offer(list(links.values()), len(lacking), illustration.id in lacking)


@blueprint.post("/illustrations/<id:illustration_id>/printings")
def approve(illustration_id: int) -> ResponseReturnValue:
    """Approve the photographs that the curator was shown. A printing with a verdict on one keeps it."""
    shown = request.form.getlist("image", type=int)
    rank_again(apply_approvals(library(), curator(), editable(illustration_id), shown))
    return go_to("curate.review.show", illustration_id=illustration_id, **filters())
