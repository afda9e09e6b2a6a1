"""Image URLs, and the thumbnails and aligned copies behind them. Each is as closed as its page.

Each is made once, and kept in the library's cache under the hashes of what it was made from.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np
from flask import Blueprint, Response, abort, send_file, url_for
from flask_login import current_user

from enrich.core.files import write_atomically
from enrich.core.jpeg import PICTURE_SIDE, decode_jpeg, encode_jpeg
from enrich.library import Library
from enrich.library.alignments import Alignment, curated_alignment
from enrich.library.browsing import find_image
from enrich.library.images import StoredImage, image_path, read_image
from index.alignment import align
from index.images import Pixels, to_rgb
from web.context import catalogue, found, library

SIDES = (200, 320, 640, 1280)
UNCOVERED_BRIGHTNESS = 0.35  # where the photograph does not reach, the illustration shows dimly

_locks = [threading.Lock() for _ in range(64)]

# The browser may keep an image for a day. Shared caches may not, or a withdrawn one would stay on show.
CACHING = "private, max-age=86400"

blueprint = Blueprint("images", __name__)


def thumbnail(library: Library, image: StoredImage, side: int) -> Path:
    path = library.cache_path / "thumbnails" / image.hash[:2] / f"{image.hash}-{side}.jpg"
    return _made_once(path, lambda: _reduced(read_image(library, image.id), side))


def _reduced(data: bytes, side: int) -> bytes:
    return encode_jpeg(decode_jpeg(data, side), side).data


def aligned_photograph(
    library: Library, illustration: StoredImage, photograph: StoredImage, curated: Alignment | None
) -> Path | None:
    """The photograph in the illustration's frame. An empty file records that the two cannot be aligned."""
    name = "-".join([illustration.hash, photograph.hash, *([curated.key] if curated else [])])
    path = library.cache_path / "aligned" / illustration.hash[:2] / f"{name}.jpg"
    _made_once(path, lambda: _overlay(_pixels(library, illustration), _pixels(library, photograph), curated))
    return path if path.stat().st_size else None


def _made_once(path: Path, make: Callable[[], bytes]) -> Path:
    if not path.exists():
        with _locks[hash(path) % len(_locks)]:  # a class of twenty opens the same page at once
            if not path.exists():
                write_atomically(path, make())
    return path


def _pixels(library: Library, image: StoredImage) -> Pixels:
    return decode_jpeg(read_image(library, image.id))


def _overlay(illustration: Pixels, photograph: Pixels, curated: Alignment | None) -> bytes:
    to_photograph = curated.homography if curated else align(illustration, photograph)
    if to_photograph is None:
        return b""
    frame = (to_rgb(illustration) * UNCOVERED_BRIGHTNESS).astype(np.uint8)
    in_pixels = _to_pixels(photograph) @ to_photograph @ np.linalg.inv(_to_pixels(illustration))
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    cv2.warpPerspective(
        to_rgb(photograph), in_pixels, frame.shape[1::-1], frame, flags, cv2.BORDER_TRANSPARENT
    )
    return encode_jpeg(frame, PICTURE_SIDE).data


def _to_pixels(image: Pixels) -> np.ndarray:
    return np.diag([float(image.shape[1]), float(image.shape[0]), 1.0])


@blueprint.get("/images/<hash:image_hash>.jpg")
@blueprint.get("/images/<hash:image_hash>-<id:side>.jpg")
def image(image_hash: str, side: int | None = None) -> Response:
    stored = found(find_image(library(), image_hash))
    if side not in (None, *SIDES) or not (
        current_user.is_authenticated or catalogue().shows_image(stored.id)
    ):
        abort(404)
    if not (path := image_path(library(), stored.hash)).exists():
        abort(404)
    if side or path.suffix != ".jpg":  # a bitonal image is stored as a PNG
        with suppress(OSError):  # with a full disk, readers get the image as it is stored
            path = thumbnail(library(), stored, side or max(stored.width, stored.height))
    response = _send(path)
    response.headers.update({"Cache-Control": CACHING, "Access-Control-Allow-Origin": "*"})
    return response


@blueprint.get("/links/<id:link_id>/aligned.jpg")
def aligned(link_id: int) -> Response:
    """No content, which is no error, where the two pictures cannot be aligned."""
    link = found(catalogue().link(link_id))
    illustration = found(catalogue().illustration(link.illustration_id))
    path = aligned_photograph(
        library(), illustration.image, link.image, curated_alignment(library(), link.id)
    )
    return _send(path) if path else Response(status=204)


@blueprint.app_template_filter()
def image_url(stored: StoredImage, side: int | None = None) -> str:
    """At most `side` pixels long. An image that is small enough already is not made again."""
    reduced = side in SIDES and side < max(stored.width, stored.height)
    return url_for("images.image", image_hash=stored.hash, side=side if reduced else None)


def _send(path: Path) -> Response:
    """A file's name says what it was made from, and so serves as its ETag."""
    return send_file(path, etag=path.stem)
