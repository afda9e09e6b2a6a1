"""What happens to a page on the scanner, and where its figures then lie."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image, ImageOps

from enrich.core.geometry import Box
from enrich.core.regions import Region

Change = Callable[[Image.Image, int], Image.Image]  # takes the tone that fills whatever is new


@dataclass(frozen=True)
class Mishap:
    change: Change
    turn: int = 0  # clockwise, to undo it

    def scan(self, page: Image.Image) -> Image.Image:
        pixels = np.asarray(page)
        return self.change(page, int(np.median(np.r_[pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])))

    def moved(self, figure: Region, page: Image.Image) -> Region:
        """The same change is made to a mask of the figure's box."""
        mask, box = Image.new("L", page.size), figure.box
        mask.paste(255, (box.x, box.y, box.right, box.bottom))
        edges = self.change(mask, 0).getbbox()
        assert edges
        return replace(figure, box=Box.from_edges(*edges), rotation=(figure.rotation + self.turn) % 360)


def _turned(degrees: int) -> Mishap:
    return Mishap(lambda page, _: page.rotate(degrees, expand=True), degrees)


def _skewed(degrees: float) -> Mishap:
    return Mishap(lambda page, fill: page.rotate(degrees, Image.Resampling.BICUBIC, True, fillcolor=fill))


def facing(other: Image.Image) -> Mishap:
    """The page is the right one of an open book."""

    def pair(page: Image.Image, fill: int) -> Image.Image:
        spread = ImageOps.expand(page, (page.width, 0, 0, 0), fill)
        spread.paste(other.resize(page.size).point(lambda tone: tone * fill // 255))
        return spread

    return Mishap(pair)


MISHAPS = {
    "moved by 5 pixels": Mishap(lambda page, fill: ImageOps.expand(page, (5, 5, 0, 0), fill)),
    "turned left": _turned(90),
    "upside down": _turned(180),
    "turned right": _turned(270),
    "skewed by 2°": _skewed(-2),
    "skewed by 4°": _skewed(4),
}
