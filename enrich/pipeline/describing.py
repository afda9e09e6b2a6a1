"""Describing stored images for the ranker. Each is described once, however many illustrations need it."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice

from enrich.core.errors import UsageError
from enrich.core.geometry import Box, turn_clockwise
from enrich.core.jpeg import PICTURE_SIDE, Jpeg, decode_jpeg, encode_jpeg
from enrich.library import Library
from enrich.library.illustrations import Illustration
from enrich.library.images import load_descriptions, read_image, store_description, undescribed
from enrich.library.pages import StoredPage, find_page
from enrich.pages import decode_image
from enrich.workers import Workers, for_each, start_shared
from index.images import Pixels
from index.ranking import Describe, Description, Ranker, ReadsCaptions

REMEMBERED = 600  # descriptions of about 30 KB each; a folder offers 500 unless it is asked for more


class Describer:
    """Has workers make the descriptions that a library lacks, and stores them.

    An image has two: its *looks*, which every ranker needs, and its *meaning*, which costs more and is made
    only for illustrations and for the photographs on their shortlists.
    """

    def __init__(self, library: Library, ranker: Ranker, workers: Workers) -> None:
        self.library, self.ranker, self.workers = library, ranker, workers
        self._under_way: dict[tuple[int, Sequence[str]], asyncio.Task[None]] = {}
        self._remembered: dict[Sequence[str], dict[int, Description]] = defaultdict(dict)

    async def descriptions(self, image_ids: Sequence[int]) -> dict[int, Description]:
        """Return the looks and meaning of images, by their ids, and first describe what is missing."""
        await self.describe_looks(image_ids)
        await self.describe_meaning(image_ids)
        return self.load(image_ids)

    def load(self, image_ids: Sequence[int]) -> dict[int, Description]:
        """Return the stored looks of images, with their meaning where that has been described."""
        looks = self._load(image_ids, self.ranker.descriptors)
        if not isinstance(self.ranker, ReadsCaptions):
            return looks
        meanings = self._load(image_ids, self.ranker.meaning_descriptors)
        return {image_id: {**arrays, **meanings.get(image_id, {})} for image_id, arrays in looks.items()}

    def _load(self, image_ids: Sequence[int], descriptors: Sequence[str]) -> dict[int, Description]:
        """Load descriptions and remember the latest, since a folder offers every picture the same ones."""
        remembered = self._remembered[descriptors]
        found = {image_id: remembered.pop(image_id) for image_id in image_ids if image_id in remembered}
        found |= load_descriptions(self.library, set(image_ids) - found.keys(), descriptors)
        remembered |= found
        for image_id in list(islice(remembered, max(0, len(remembered) - REMEMBERED))):
            del remembered[image_id]
        return found

    async def describe_looks(self, image_ids: Iterable[int]) -> None:
        await self._complete(image_ids, self.ranker.descriptors, self.ranker.describe)

    async def describe_meaning(self, image_ids: Iterable[int]) -> None:
        if isinstance(self.ranker, ReadsCaptions):
            await self._complete(image_ids, self.ranker.meaning_descriptors, self.ranker.describe_meaning)

    async def describe_figure(self, illustration: Illustration, box: Box) -> Description | None:
        """Describe one figure of a plate, or return None if its box holds nothing. Nothing is stored."""
        if not (page := find_page(self.library, illustration.page_id)):
            return None
        data, box = read_image(self.library, page.image.id), _in_stored_pixels(page, box)
        return await self.workers.run(_describe_part, data, box, illustration.rotation, self.ranker)

    async def _complete(self, image_ids: Iterable[int], descriptors: Sequence[str], how: Describe) -> None:
        missing = undescribed(self.library, image_ids, descriptors)
        await for_each(missing, partial(self._describe_once, descriptors, how), self.workers.capacity)

    async def _describe_once(self, descriptors: Sequence[str], how: Describe, image_id: int) -> None:
        key = image_id, descriptors
        if key not in self._under_way:
            if not undescribed(self.library, [image_id], descriptors):
                return  # another illustration had it described meanwhile
            self._under_way[key] = start_shared(self._describe(how, image_id))
        await asyncio.shield(self._under_way[key])
        self._under_way.pop(key, None)

    async def _describe(self, how: Describe, image_id: int) -> None:
        description = await self.workers.run(_describe_jpeg, how, read_image(self.library, image_id))
        store_description(self.library, image_id, description)


def cut_from_page(library: Library, page: StoredPage, box: Box, rotation: int) -> Jpeg:
    """Return the upright crop of a box, which is given in the pixels of the page's input."""
    crop = _crop(read_image(library, page.image.id), _in_stored_pixels(page, box), rotation)
    if not crop.size:
        raise UsageError("The box is empty, or lies outside the page.")
    return encode_jpeg(crop, PICTURE_SIDE)


def prepare_photograph(data: bytes, name: str, ranker: Ranker) -> tuple[Jpeg, Description]:
    """Return the copy of a photograph that is to be stored, and its looks.

    The copy is described and not the original, since any later ranker has only the copy.
    """
    jpeg = encode_jpeg(decode_image(data, name, PICTURE_SIDE), PICTURE_SIDE)
    return jpeg, _describe_jpeg(ranker.describe, jpeg.data)


def _describe_jpeg(how: Describe, data: bytes) -> Description:
    return how(decode_jpeg(data))


def _describe_part(page: bytes, box: Box, rotation: int, ranker: Ranker) -> Description | None:
    if not (crop := _crop(page, box, rotation)).size:
        return None
    meaning = ranker.describe_meaning(crop) if isinstance(ranker, ReadsCaptions) else {}
    return {**ranker.describe(crop), **meaning}


def _crop(page: bytes, box: Box, rotation: int) -> Pixels:
    return turn_clockwise(decode_jpeg(page)[box.slices], rotation)


def _in_stored_pixels(page: StoredPage, box: Box) -> Box:
    return box.scaled(page.image.width / page.width)
