"""A page as scanned → its printed pages, upright; and the way back."""

from dataclasses import replace

import numpy as np

from enrich.pages.model import Leaf, Page
from enrich.regions import Region


def straighten(page: Page) -> tuple[Leaf, ...]:
    return (Leaf(page.pixels, np.eye(2, 3) * page.width / page.pixels.shape[1], 0, page.words),)


def region_in_input(region: Region, leaf: Leaf, page: Page) -> Region:
    scale = leaf.to_input[0, 0]
    caption = region.caption and replace(region.caption, box=region.caption.box.scaled(scale))
    return replace(region, box=region.box.scaled(scale).clipped(page.width, page.height), caption=caption)
