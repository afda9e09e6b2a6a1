"""A manifest → pages that are downloaded when they are needed."""

import hashlib
import json
from dataclasses import replace
from functools import partial
from typing import Any

from enrich.errors import SourceError
from enrich.pages.faults import UnreadableError, reading
from enrich.pages.formats import Format, format_of
from enrich.pages.iiif.manifest import ManifestPage, read_manifest
from enrich.pages.iiif.service import ImageService, full_size, image_urls
from enrich.pages.limits import MAX_DOWNLOAD_BYTES, MAX_MANIFEST_BYTES
from enrich.pages.model import Contents, PageRef, Scan
from enrich.settings import Settings
from enrich.sources.guard import is_web_url
from enrich.sources.http import FILE_CAPS, Client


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
            PageRef(file, page.number, _key(page), partial(self._load, file, page), page.label, page.canvas)
            for page in manifest.pages
        )
        return Contents(tuple(pages), (), manifest.title, manifest.author, manifest.rights)

    def _load(self, file: str, page: ManifestPage) -> Scan:
        """The service comes first, since the manifest's own image is often a small copy."""
        info = self._info(page.service) if page.service else None
        urls = image_urls(page.service, info) if page.service else []
        scan = Scan(file, page.number, b"", f"page {page.number}", full_size(info))
        with reading(scan.name):
            return replace(scan, data=self._first_image([*urls, page.canvas.image_url]))

    def _info(self, service: ImageService) -> Any:
        """Only info.json knows the image's size: a canvas has units of its own."""
        try:
            return json.loads(self._client.get(service.info_url))
        except (SourceError, ValueError, RecursionError):
            return None

    def _first_image(self, urls: list[str]) -> bytes:
        for url in dict.fromkeys(urls):
            try:
                data = self._client.get(url, replace(FILE_CAPS, size=MAX_DOWNLOAD_BYTES))
            except SourceError as error:
                cause = str(error)
                continue
            if format_of(data) in (Format.IMAGE, Format.TIFF):
                return data
            cause = "the server's reply is no image."
        raise UnreadableError(cause)


def _key(page: ManifestPage) -> str:
    address = page.service.id if page.service else page.canvas.image_url
    return hashlib.sha256(address.encode()).hexdigest()[:32]
