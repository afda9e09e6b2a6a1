"""The Image API, 1.1 to 3: which address gives a page at the size that we work at."""

import re
from dataclasses import dataclass, replace
from typing import Any

from enrich.pages.iiif.values import area, identifier, kind, side
from enrich.pages.limits import working_size
from enrich.sources.replies import list_at

VERSION_MARK = re.compile(r"imageservice([123])|/image(?:-api)?/([123])\b")
USUAL_VERSION = 2


@dataclass(frozen=True)
class ImageService:
    id: str
    version: int

    @property
    def info_url(self) -> str:
        return f"{self.id}/info.json"

    @property
    def whole(self) -> str:
        return "max" if self.version == 3 else "full"

    def url(self, size: str) -> str:
        return f"{self.id}/full/{size}/0/{'native' if self.version == 1 else 'default'}.jpg"


def image_service(resource: Any, *, must_say_so: bool = False) -> ImageService | None:
    """The image service of a resource. Its other services may be for search, sign-in or physical scale."""
    for service in list_at(resource, "service"):
        marks = _marks(service)
        version = _version(marks)
        is_plain = not must_say_so and (not marks or marks.startswith("level"))
        if (url := identifier(service)) and (version or is_plain):
            return ImageService(url.removesuffix("/info.json").rstrip("/"), version or USUAL_VERSION)
    return None


def full_size(info: Any) -> tuple[int, int] | None:
    size = side(info, "width"), side(info, "height")
    return size if all(size) else None


def image_urls(service: ImageService, info: Any) -> list[str]:
    """Addresses to try, best first. `info` is the service's info.json, or None where it gave none."""
    service = replace(service, version=_version(_marks(info)) or service.version)
    size = full_size(info)
    if size is None or (width := _widest(info, *size)) >= size[0]:
        return [service.url(service.whole)]
    if "level0" not in _marks(info):
        return [service.url(f"{width},"), service.url(service.whole)]
    # A static server has only the sizes that it lists.
    listed = sorted(filter(None, map(full_size, list_at(info, "sizes"))), reverse=True)
    sizes = [f"{w},{h if service.version == 3 else ''}" for w, h in listed[:1]]
    return [service.url(size) for size in (service.whole, *sizes)]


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
