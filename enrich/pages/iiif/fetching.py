"""A manifest → pages that are downloaded when they are needed."""

import hashlib
import io
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from enrich.core.errors import SourceError
from enrich.core.filetypes import IMAGE_FORMATS, format_of
from enrich.core.geometry import Box
from enrich.core.http.client import FILE_CAPS, Client
from enrich.core.http.guard import RefusedError, is_web_url
from enrich.core.plurals import counted
from enrich.core.settings import Settings
from enrich.pages.faults import (
    MAX_DOWNLOAD_BYTES,
    MAX_GREY_PIXELS,
    MAX_MANIFEST_BYTES,
    UnreadableError,
    check_bytes,
    check_pixels,
    reading,
    working_size,
)
from enrich.pages.iiif import service as image_api
from enrich.pages.iiif.manifest import ManifestPage, read_manifest
from enrich.pages.model import (
    Canvas,
    CanvasImage,
    Contents,
    ImageService,
    ImageTile,
    PageRef,
    Scan,
    TextLayer,
)
from enrich.pages.raster import read_header
from enrich.pages.xmlfiles import alto_words, parse_xml

Piece = tuple[bytes, Box]  # an encoded image, and what it covers of the full image


@dataclass(frozen=True)
class _Download:
    """One image of a canvas."""

    region: Box  # what the canvas shows of it, in the full image's pixels
    pieces: tuple[Piece, ...]


class Manifests:
    """Reads the manifests of one run through one client, so that a server's limits hold across them."""

    def __init__(self, settings: Settings, typed: list[str]) -> None:
        # The operator chose the hosts that they typed. Any other host in a manifest must be public.
        self._client = Client(settings, trusted=filter(is_web_url, typed))

    def at(self, url: str) -> Contents:
        try:
            return self.within(self._client.get(url, replace(FILE_CAPS, size=MAX_MANIFEST_BYTES)), url)
        except SourceError as error:
            raise UnreadableError(str(error)) from error

    def within(self, data: bytes, file: str) -> Contents:
        manifest = read_manifest(data, file)
        pages = (
            PageRef(file, p.number, _key(p.canvas.images), partial(self._load, file, p), p.label, p.canvas)
            for p in manifest.pages
        )
        empty = manifest.canvas_count - len(manifest.pages)
        notice = f"{file}: passed over {counted(empty, 'page')} for which it names no image."
        return Contents(
            tuple(pages),
            notices=(notice,) if empty else (),
            spare_keys=partial(_former_keys, manifest.pages),
            **asdict(manifest.record),
        )

    def _load(self, file: str, page: ManifestPage) -> Scan:
        scan = Scan(file, page.number, b"", f"page {page.number}")
        with reading(scan.name):
            downloads: list[_Download] = []
            for image in page.canvas.images:
                try:
                    downloads.append(self._download(image))
                except SourceError as error:
                    raise UnreadableError(str(error)) from error
                check_bytes(sum(len(data) for d in downloads for data, _ in d.pieces), MAX_DOWNLOAD_BYTES)
            return replace(_assembled(scan, page.canvas, downloads), text_layer=self._alto(page.alto_url))

    def _download(self, image: CanvasImage) -> _Download:
        """Download an image from its service, or if that refuses, from the manifest's own address.

        That is often a small copy. So a failure that may pass raises `SourceError` instead.
        """
        service = image.service
        info = self._info(service) if service else None
        if not (service and (size := image_api.full_size(info))):
            return self._without_size(image)
        whole, region = Box(0, 0, *size), _shown(image, *size)
        is_static = image_api.as_described(service, info).level == 0
        part = None if is_static or region == whole else region
        tiles = image_api.tile_requests(service, info, region)
        with suppress(UnreadableError):
            data = self._first_image(image_api.image_urls(service, info, part))
            if not (is_static and tiles and _size_of(data)[0] < working_size(*size)[0] / 2):
                return _Download(region, ((data, part or whole),))
        if tiles:
            try:
                return _Download(region, self._tiles(tiles))
            except UnreadableError:
                if is_static:  # all else is a thumbnail, which must not pass for the page
                    raise
        wholes = image_api.image_urls(service, info) if part else []
        data = self._first_image(wholes, [*image_api.listed_urls(service, info), image.url])
        return _Download(region, ((data, whole),))

    def _without_size(self, image: CanvasImage) -> _Download:
        data = self._first_image(
            image_api.image_urls(image.service, None) if image.service else [], [image.url]
        )
        size = _size_of(data)
        return _Download(_shown(image, *size), ((data, Box(0, 0, *size)),))

    def _tiles(self, requests: Sequence[image_api.TileRequest]) -> tuple[Piece, ...]:
        pieces, size, spelling = [], 0, 0
        for request in requests:
            url, data = self._first_reply([*request.urls[spelling:], *request.urls[:spelling]])
            spelling = request.urls.index(url)
            check_bytes(size := size + len(data), MAX_DOWNLOAD_BYTES)
            pieces.append((data, request.box))
        return tuple(pieces)

    def _info(self, service: ImageService) -> Any:
        """Only info.json knows the image's size: a canvas has units of its own."""
        try:
            return json.loads(self._client.get(f"{service.id}/info.json"))
        except (RefusedError, ValueError, RecursionError):
            return None

    def _alto(self, url: str | None) -> TextLayer | None:
        with suppress(SourceError, UnreadableError):  # the page's words can still be read from its image
            return alto_words(parse_xml(self._client.get(url))) if url else None
        return None

    def _first_image(self, urls: list[str], smaller: Sequence[str] = ()) -> bytes:
        """Fetch an image under one of its spellings, or if all are refused, a smaller one."""
        *better, last = filter(None, [urls, *([url] for url in dict.fromkeys(smaller) if url not in urls)])
        for spellings in better:
            with suppress(UnreadableError):
                return self._first_reply(spellings)[1]
        return self._first_reply(last)[1]

    def _first_reply(self, urls: list[str]) -> tuple[str, bytes]:
        """Try the spellings of one request in turn. Raise `UnreadableError` only if all are refused."""
        passing: SourceError | None = None
        for url in dict.fromkeys(urls):
            try:
                data = self._client.get(url, replace(FILE_CAPS, size=MAX_DOWNLOAD_BYTES))
            except RefusedError as error:
                cause = str(error)
            except SourceError as error:
                passing = error
            else:
                if format_of(data) in IMAGE_FORMATS:
                    return url, data
                cause = "the server's reply is no image."
        raise passing or UnreadableError(cause)


def _shown(image: CanvasImage, width: int, height: int) -> Box:
    if not (region := image_api.region_box(image.region, width, height)).area:
        raise UnreadableError(f"the manifest shows the region {image.region}, which lies outside the image.")
    return region


def _size_of(data: bytes) -> tuple[int, int]:
    return read_header(io.BytesIO(data))[:2]


def _assembled(scan: Scan, canvas: Canvas, downloads: list[_Download]) -> Scan:
    """The page spans the canvas, at the resolution of the image that covers most of it."""
    whole = Box(0, 0, canvas.width or 1, canvas.height or 1)
    placed = list(zip(canvas.images, downloads, strict=True))
    image, main = max(placed, key=lambda pair: (pair[0].target or whole).area)
    width, height = main.region[:1:-1] if image.rotation % 180 else main.region[2:]
    if len(placed) == 1 and not image.target and not image.rotation and main.pieces[0][1] == main.region:
        return replace(scan, data=main.pieces[0][0], size=(width, height))
    target = image.target or whole
    across, down = width / target.width, height / target.height
    size = max(1, round(whole.width * across)), max(1, round(whole.height * down))
    check_pixels(*size, MAX_GREY_PIXELS)
    tiles = []
    for image, download in placed:
        box = image.target or whole
        clip = Box.from_edges(box.x * across, box.y * down, box.right * across, box.bottom * down)
        tiles += [
            ImageTile(data, _mapped(covered, download.region, image.rotation, clip), clip, image.rotation)
            for data, covered in download.pieces
        ]
    return replace(scan, size=size, tiles=tuple(tiles))


def _mapped(box: Box, region: Box, rotation: int, onto: Box) -> Box:
    """Where a box of the image lies once its region is turned and painted onto the page."""
    left, right = ((x - region.x) / region.width for x in (box.x, box.right))
    top, bottom = ((y - region.y) / region.height for y in (box.y, box.bottom))
    for _ in range(rotation // 90):
        left, top, right, bottom = 1 - bottom, left, 1 - top, right
    x, y, width, height = onto
    return Box.from_edges(x + left * width, y + top * height, x + right * width, y + bottom * height)


def _key(images: Sequence[CanvasImage]) -> str:
    """For one whole image, it rests on the address alone."""
    parts = (
        str(part)
        for image in images
        for part in (
            image.service.id if image.service else image.url,
            image.region,
            image.target,
            image.rotation,
        )
        if part
    )
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:32]


def _former_keys(pages: Sequence[ManifestPage]) -> dict[str, str | None]:
    """Libraries of format 1 know each canvas by the whole of its first image."""
    firsts = ((page.canvas.images[0], _key(page.canvas.images)) for page in reversed(pages))
    return {_key([CanvasImage(first.url, first.service)]): key for first, key in firsts}
