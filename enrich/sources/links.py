"""Single addresses: the image that a curator names, and whether a link's page still exists."""

from http import HTTPStatus
from pathlib import PurePosixPath
from urllib.parse import unquote, urlsplit

from enrich.core.errors import SourceError, UnusableImageError
from enrich.core.http.client import Client
from enrich.core.http.guard import RefusedError, host_of, is_web_url
from enrich.core.http.replies import one_line
from enrich.core.http.throttle import Limits
from enrich.core.http.transport import Caps
from enrich.core.settings import Settings
from enrich.sources import is_contact
from enrich.sources.commons_files import CommonsFiles
from enrich.sources.mediawiki import API_LIMITS
from enrich.sources.model import Candidate, Context
from enrich.sources.service import download_image

CURATOR_SOURCE = "curator"
STATUS_ONLY = Caps(size=0, silence=10, duration=20)
PAGE_LIMITS = Limits(at_once=1, quotas=API_LIMITS.quotas)  # Wikimedia's pace suits any site


def fetch_image(url: str, settings: Settings) -> tuple[Candidate, bytes]:
    """Fetch the image at a curator's URL. A file's page on Commons gives that file, with its credit."""
    url = url.strip()
    with Client(settings) as client:
        if name := _commons_file_name(url, settings):
            if not is_contact(settings.contact):
                raise SourceError(
                    "Wikimedia asks who is calling: the setting contact needs an e-mail or web address."
                )
            commons = CommonsFiles(Context(settings, client), CURATOR_SOURCE)
            if not (candidate := next(iter(commons.named([name])), None)):
                raise UnusableImageError(f"Commons has no photograph named {name!r}.")
            return candidate, commons.download(candidate)
        data = download_image(client, url)
    title = one_line(unquote(PurePosixPath(urlsplit(url).path).stem).replace("_", " "))
    return Candidate(url, CURATOR_SOURCE, title, page_url=url), data


def page_is_gone(url: str, client: Client) -> bool | None:
    """Whether a page answers 404 or 410. None if the server is down or refuses us, which proves nothing."""
    if not is_web_url(url):
        return None
    try:
        client.get(url, STATUS_ONLY, client.throttle(f"pages of {host_of(url)}", PAGE_LIMITS))
    except SourceError as error:
        status = error.status if isinstance(error, RefusedError) else None
        return True if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE) else None
    return False


def _commons_file_name(url: str, settings: Settings) -> str:
    if not (is_web_url(url) and host_of(url) == host_of(settings.commons_url)):
        return ""
    return unquote(urlsplit(url).path).partition("/wiki/File:")[2]
