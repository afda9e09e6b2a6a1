"""The Image API, 1.1 to 3: which addresses give an image, or a region of it, at the size that we work at."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from enrich.core.geometry import Box
from enrich.core.http.replies import list_at
from enrich.pages.faults import MAX_TILES, working_size
from enrich.pages.iiif.values import area, identifier, kind, side
from enrich.pages.model import ImageService

VERSION_MARK = re.compile(r"imageservice([123])|/image(?:-api)?/([123])\b")
LEVEL_MARK = re.compile(r"level([012])")
USUAL_VERSION = 2
REGION = re.compile(r"square|(pct:)?" + ",".join([r"(\d{1,9}(?:\.\d{1,20})?)"] * 4))
ENOUGH_WIDTH = 0.75  # of what we want: finer tiles are four times as many


@dataclass(frozen=True)
class TileRequest:
    box: Box  # in the full image's pixels
    urls: tuple[str, ...]  # static sites differ in how they spell the size


def image_service(resource: Any, *, must_say_so: bool = False) -> ImageService | None:
    """The image service of a resource. Its other services may be for search, sign-in or physical scale."""
    for service in list_at(resource, "service"):
        marks = _marks(service)
        version = _version(marks)
        is_plain = not must_say_so and (not marks or marks.startswith("level"))
        if (url := identifier(service)) and (version or is_plain):
            url = url.removesuffix("/info.json").rstrip("/")
            return ImageService(url, version or USUAL_VERSION, _level(marks))
    return None


def as_described(service: ImageService, info: Any) -> ImageService:
    """A service's own info.json goes before what the manifest says of it."""
    marks = _marks(info)
    level = _level(marks)
    return replace(
        service, version=_version(marks) or service.version, level=service.level if level is None else level
    )


def image_url(service: ImageService, region: str = "full", size: str | None = None) -> str:
    size = size or ("max" if service.version == 3 else "full")
    return f"{service.id}/{region}/{size}/0/{'native' if service.version == 1 else 'default'}.jpg"


def full_size(info: Any) -> tuple[int, int] | None:
    size = side(info, "width"), side(info, "height")
    return size if all(size) else None


def region_box(region: str | None, width: int, height: int) -> Box:
    """The pixels that an Image API region means. One that lies outside the image is empty."""
    if not (found := REGION.fullmatch(region or "")):
        return Box(0, 0, width, height)
    if region == "square":
        length = min(width, height)
        return Box((width - length) // 2, (height - length) // 2, length, length)
    across, down = (width / 100, height / 100) if found[1] else (1, 1)
    x, y, w, h = map(float, found.groups()[1:])
    return Box.from_edges(x * across, y * down, (x + w) * across, (y + h) * down).clipped(width, height)


def image_urls(service: ImageService, info: Any, region: Box | None = None) -> list[str]:
    """Addresses of the whole image or the region, best first. `info` is None where the service gave none."""
    service = as_described(service, info)
    size = region[2:] if region else full_size(info)
    part = _spelt(region) if region else "full"
    if size is None or service.level == 0 or (width := _widest(info, *size)) >= size[0]:
        return [image_url(service, part)]
    return [image_url(service, part, f"{width},"), image_url(service, part)]


def listed_urls(service: ImageService, info: Any) -> list[str]:
    """The largest of the reduced copies that even a static site has."""
    service = as_described(service, info)
    largest = sorted(filter(None, map(full_size, list_at(info, "sizes"))), reverse=True)[:1]
    return [
        image_url(service, "full", size) for listed in largest for size in _size_spellings(service, *listed)
    ]


def tile_requests(service: ImageService, info: Any, region: Box) -> list[TileRequest]:
    """The tiles that cover a region, from the coarsest level that is fine enough."""
    service, size = as_described(service, info), full_size(info)
    wanted = ENOUGH_WIDTH * working_size(region.width, region.height)[0]
    levels = sorted(level for level in _levels(info) if _tile_count(region, *level) <= MAX_TILES)
    if not (size and levels):
        return []
    factor, width, height = max((lv for lv in levels if region.width / lv[0] >= wanted), default=levels[0])
    whole, across, down = Box(0, 0, *size), factor * width, factor * height
    requests = []
    for y in range(region.y // down * down, region.bottom, down):
        for x in range(region.x // across * across, region.right, across):
            box = Box(x, y, across, down).intersection(whole)
            sizes = _size_spellings(service, math.ceil(box.width / factor), math.ceil(box.height / factor))
            parts = ["full", _spelt(box)] if box == whole else [_spelt(box)]
            spellings = [*sizes, None] if factor == 1 else sizes
            requests.append(
                TileRequest(box, tuple(image_url(service, p, s) for p in parts for s in spellings))
            )
    return requests


def _levels(info: Any) -> Iterator[tuple[int, int, int]]:
    """The scale factor of each, and the size of its tiles."""
    older = {"width": side(info, "tile_width"), "height": side(info, "tile_height")}
    for tiles in (*list_at(info, "tiles"), older | {"scaleFactors": list_at(info, "scale_factors")}):
        width = side(tiles, "width")
        for factor in list_at(tiles, "scaleFactors") or [1]:
            if width and type(factor) is int and 0 < factor < 10**6:
                yield factor, width, side(tiles, "height") or width


def _tile_count(region: Box, factor: int, width: int, height: int) -> int:
    return (region.width // (factor * width) + 2) * (region.height // (factor * height) + 2)


def _size_spellings(service: ImageService, width: int, height: int) -> list[str]:
    spellings = [f"{width},{height}", f"{width},"]
    return spellings if service.version == 3 else spellings[::-1]


def _spelt(region: Box) -> str:
    return ",".join(map(str, region))


def _widest(info: Any, width: int, height: int) -> int:
    """The width that we want, within the server's limits. Version 2 puts those in its profile."""
    widths = [working_size(width, height)[0]]
    for limits in (info, *list_at(info, "profile")):
        if max_width := side(limits, "maxWidth"):
            widths.append(max_width)
        if max_height := side(limits, "maxHeight") or max_width:
            widths.append(max_height * width // height)
        if 0 < (max_area := area(limits, "maxArea")) < width * height:
            widths.append(int((max_area * width / height) ** 0.5) - 1)  # the server may round the height up
    return max(1, min(widths))


def _marks(service: Any) -> str:
    """Everything that a service says of its kind."""
    said = (kind(service), *list_at(service, "@context"), *list_at(service, "profile"))
    return " ".join(mark.lower() for mark in said if isinstance(mark, str)).strip()


def _version(marks: str) -> int | None:
    found = VERSION_MARK.search(marks)
    return int(found[1] or found[2]) if found else None


def _level(marks: str) -> int | None:
    found = LEVEL_MARK.search(marks)
    return int(found[1]) if found else None
