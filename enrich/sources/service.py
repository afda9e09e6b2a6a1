"""What the web sources have in common."""

import io
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from PIL import Image

from enrich.errors import SourceDownError, SourceError, UnusableImageError, UsageError
from enrich.sources.context import Context
from enrich.sources.guard import host_of, is_web_url
from enrich.sources.http import Client
from enrich.sources.licences import is_allowed
from enrich.sources.model import Candidate, Query
from enrich.sources.throttle import Throttle
from enrich.sources.transport import Caps

IMAGE_CAPS = Caps(size=25_000_000, silence=15, duration=60)
MAX_IMAGE_PIXELS = 80_000_000  # above the cameras in common use
IMAGE_FORMATS = ("JPEG", "PNG", "WEBP", "GIF", "TIFF", "JPEG2000", "BMP")
SPARE_PAGES = 3  # how far to read on when filters and repeats leave pages short
TRIAL_WORD = "cathedral"


class WebSource(ABC):
    """A service only has to say what it offers; its pages are asked for as they are needed."""

    spec: str
    default_candidates = 50

    def __init__(self, context: Context) -> None:
        self._client = context.client
        self._licences = context.settings.licences

    @abstractmethod
    def _offers(self, query: Query, limit: int) -> Iterator[Candidate]:
        """The service's results in its own order, unfiltered, and not endlessly many more than `limit`."""

    @abstractmethod
    def _trial(self) -> list[Candidate]:
        """A search that passes by the cache."""

    def search(self, query: Query, limit: int) -> list[Candidate]:
        return list(islice(self._kept(self._offers(query, limit)), limit))

    def download(self, candidate: Candidate) -> bytes:
        try:
            return download_image(self._client, candidate.url, self._image_throttle(candidate))
        except SourceDownError as error:
            raise SourceError(str(error)) from error  # one host of many is down, not the source

    def check(self) -> str:
        if not (candidates := self._trial()):
            return f"answers, but finds no image for {TRIAL_WORD!r}"
        *others, last = candidates[:3]  # a dead link or two says nothing about the source
        for candidate in others:
            with suppress(UnusableImageError):
                return self._try_download(candidate)
        return self._try_download(last)

    def _try_download(self, candidate: Candidate) -> str:
        self.download(candidate)
        return f"answers, and an image came from {host_of(candidate.url)}"

    def _image_throttle(self, candidate: Candidate) -> Throttle | None:
        """None leaves it to the image's host."""
        return None

    def _kept(self, candidates: Iterable[Candidate]) -> Iterator[Candidate]:
        seen = set()
        for candidate in candidates:
            if candidate.url not in seen and is_allowed(
                candidate.licence, candidate.licence_url, self._licences
            ):
                seen.add(candidate.url)
                yield candidate


def page_budget(limit: int, page_size: int) -> int:
    return -(-limit // page_size) + SPARE_PAGES


def download_image(client: Client, url: str, throttle: Throttle | None = None) -> bytes:
    """The file at `url`, once its header shows an image of bearable size."""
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
