"""What the web sources have in common."""

import io
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator

from PIL import Image

from enrich.core.errors import SourceDownError, SourceError, UnusableImageError, UsageError
from enrich.core.http.client import Client
from enrich.core.http.guard import is_web_url
from enrich.core.http.throttle import Throttle
from enrich.core.http.transport import Caps
from enrich.core.subjects import Subject
from enrich.sources.gathering import Gathering
from enrich.sources.licences import is_allowed
from enrich.sources.model import Candidate, Context, Plan, Query, Request, RouteCheck, RouteSearch

IMAGE_CAPS = Caps(size=25_000_000, silence=15, duration=60)
MAX_IMAGE_PIXELS = 80_000_000  # above the cameras in common use
IMAGE_FORMATS = ("JPEG", "PNG", "WEBP", "GIF", "TIFF", "JPEG2000", "BMP")
SPARE_PAGES = 3  # how far to read on when filters and repeats leave pages short
DEFAULT_CANDIDATES = 50
TRIAL_CANDIDATES = 3  # a dead link or two says nothing about a source
TRIAL_NAME, TRIAL_LATIN = "Canterbury Cathedral", "Aquila chrysaetos"  # every service has pictures of them


class WebSource(ABC):
    spec: str
    links_elsewhere = True
    trial_subject = Subject(TRIAL_NAME)

    def __init__(self, context: Context) -> None:
        self._client = context.client
        self._licences = context.settings.licences

    @abstractmethod
    def plan(self, request: Request, limit: int | None) -> Plan: ...

    def download(self, candidate: Candidate) -> bytes:
        try:
            return download_image(self._client, candidate.url)
        except SourceDownError as error:
            raise SourceError(str(error)) from error  # one host of many is down, not the source

    def trials(self) -> list[RouteCheck]:
        request = Request((self.trial_subject.name,), self.trial_subject)
        return [RouteCheck("search", lambda: Gathering(self.plan(request, TRIAL_CANDIDATES)).finish())]

    def _allowed(self, candidates: Iterable[Candidate]) -> Iterator[Candidate]:
        return (c for c in candidates if is_allowed(c.licence, c.licence_url, self._licences))


class WordSource(WebSource):
    """A service that is searched by words. It only has to say what it offers for one query."""

    def plan(self, request: Request, limit: int | None) -> Plan:
        limit = limit or DEFAULT_CANDIDATES
        attempts = [self._allowed(self._offers(query, limit)) for query in request.queries]
        return Plan([RouteSearch(attempts)], limit, enough=limit)

    @abstractmethod
    def _offers(self, query: Query, limit: int) -> Iterator[Candidate]:
        """Yield the service's results in its order. Each page is asked for when needed, and not endlessly."""


def page_budget(limit: int, page_size: int) -> int:
    return -(-limit // page_size) + SPARE_PAGES


def download_image(client: Client, url: str, throttle: Throttle | None = None) -> bytes:
    """Download the file at `url`, and check that its header shows an image of bearable size."""
    data = client.get(url, IMAGE_CAPS, throttle)
    too_large = UnusableImageError(f"{url}: the image has over {MAX_IMAGE_PIXELS // 10**6} megapixels.")
    try:
        with Image.open(io.BytesIO(data), formats=IMAGE_FORMATS) as image:
            pixels = image.width * image.height
    except Image.DecompressionBombError as error:
        raise too_large from error
    except (OSError, ValueError) as error:
        raise UnusableImageError(f"{url}: this is not an image.") from error
    if pixels > MAX_IMAGE_PIXELS:
        raise too_large
    return data


def address_setting(context: Context, name: str) -> str:
    if not is_web_url(url := getattr(context.settings, name)):
        raise UsageError(f"the setting {name} must be an http or https address, not {url!r}.")
    return url


def key_from_environment(variable: str) -> str:
    key = os.environ.get(variable, "").strip()
    if not re.fullmatch(r"[!-~]*", key):
        raise UsageError(f"{variable} holds spaces or other signs that no key has. Copy it again.")
    return key
