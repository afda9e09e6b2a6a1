"""What time and the scanner do to a composed page, with its regions carried along."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

import cv2
import numpy as np

from enrich.core.geometry import Box
from enrich.core.regions import Region
from enrich.research.composing.drawings import clouds, in_colour
from enrich.research.composing.layouts import LONG_SIDE
from enrich.research.composing.sheet import Composed
from enrich.research.composing.typesetting import Colour
from index.images import Pixels, fit_long_side, resize, to_grey, to_rgb

PAPERS = (
    (255, 255, 255),
    (246, 240, 224),
    (238, 224, 192),
    (222, 200, 160),
    (208, 206, 198),
    (196, 165, 128),
)
BACKGROUNDS = ((8, 8, 8), (8, 8, 8), (35, 35, 38), (70, 45, 30), (120, 120, 120), (245, 245, 245))
RUST = (165, 115, 60)
CHART_COLOURS = (
    *((30, 60, 150), (0, 160, 215), (40, 150, 70), (245, 225, 30), (210, 35, 40), (215, 40, 135)),
    *((250, 250, 250), (190, 190, 190), (120, 120, 120), (60, 60, 60), (15, 15, 15), (115, 80, 65)),
)

STRONGEST_GHOST = 0.42  # of the plate's own contrast


def pick_colour(rng: Random, colours: tuple[Colour, ...]) -> Colour:
    """One of some colours, a little changed."""
    red, green, blue = (min(255, max(0, level + rng.randint(-6, 6))) for level in rng.choice(colours))
    return red, green, blue


def overprint(under: Pixels, over: Pixels) -> Pixels:
    """Inks darken each other, and white changes nothing."""
    return np.asarray(cv2.multiply(under, over, scale=1 / 255), np.uint8)


def on_paper(rng: Random, page: Pixels) -> Pixels:
    """A page that was printed on white, in faded ink on some old paper."""
    faded = cv2.convertScaleAbs(page, alpha=(strength := rng.uniform(0.65, 1)), beta=255 * (1 - strength))
    height, width = page.shape[:2]
    shade = 250 + rng.uniform(0, 6) * clouds(rng, width, height, 5) + clouds(rng, width, height, 200)
    paper = np.linspace(0, pick_colour(rng, PAPERS), 256).astype(np.uint8)[
        shade.clip(0, 255).astype(np.uint8)
    ]
    return overprint(np.asarray(faded, np.uint8), paper)


def fox(rng: Random, page: Pixels) -> Pixels:
    """Rusty spots, and the tide mark of a damp stain."""
    height, width = page.shape[:2]
    spots = clouds(rng, width, height, rng.randint(25, 70)) + 0.5 * clouds(rng, width, height, 4)
    damp = clouds(rng, width, height, 3) + 0.05 * clouds(rng, width, height, 30) - 0.7
    stain = (damp > 0) * (0.4 + np.exp(-12 * np.abs(damp))) * rng.uniform(0, 0.4)
    depth = ((spots - rng.uniform(1.5, 2.5)).clip(0, 1) * 0.8 + stain).clip(0, 1)
    return overprint(page, in_colour((255 * (1 - depth)).astype(np.uint8), RUST))


def show_through(rng: Random, page: Pixels, back: Pixels, strongest: float = 0.2) -> Pixels:
    """The other side of the leaf: mirrored, blurred and faint."""
    height, width = page.shape[:2]
    ghost = resize(to_grey(back), width, height)[:, ::-1]
    blurred = cv2.GaussianBlur(ghost, (0, 0), max(height, width) * rng.uniform(0.001, 0.004))
    strength = strongest * rng.uniform(0.3, 1)
    faint = cv2.convertScaleAbs(blurred, alpha=strength, beta=255 * (1 - strength))
    return overprint(page, to_rgb(np.asarray(faint, np.uint8)))


def bitonal(rng: Random, page: Pixels) -> Pixels:
    """Black and white only, as microfilm and early scanners made it."""
    grey = to_grey(page)
    grain = 6 * clouds(rng, grey.shape[1], grey.shape[0], grey.shape[1] // 2)
    limit = np.percentile(grey[::8, ::8], 80) * rng.uniform(0.62, 0.8)
    return to_rgb((grey + grain > limit).astype(np.uint8) * np.uint8(255))


def on_scanner(rng: Random, page: Pixels) -> tuple[Pixels, Box]:
    """The page on the scanner's bed, by other leaves' edges and perhaps a colour chart; and its place."""
    height, width = page.shape[:2]
    left, top, right, bottom = (round(width * rng.choice((0, 0.02, 0.05, 0.14))) for _ in range(4))
    chart = draw_colour_chart(rng, round(width * rng.uniform(0.4, 0.9))) if rng.random() < 0.35 else None
    if chart is not None:
        bottom += len(chart) + 8
    bed = np.empty((top + height + bottom, left + width + right, 3), np.uint8)
    bed[:] = pick_colour(rng, BACKGROUNDS)
    place = Box(left, top, width, height)
    bed[place.slices] = page
    for x in range(place.right, place.right + round(right * rng.random())):
        bed[top : place.bottom, x] = page[:, -2] * rng.uniform(0.55, 1)
    if chart is not None:
        x = rng.randint(0, bed.shape[1] - chart.shape[1])
        bed[Box(x, place.bottom + 4, chart.shape[1], len(chart)).slices] = chart
    return bed, place


def with_surroundings(rng: Random, page: Pixels, facing: Pixels) -> tuple[Pixels, Box]:
    """The page with dark edges and a strip of the facing page, perhaps padded with white; and its place."""
    height, width = page.shape[:2]
    wide = round(width * rng.choice((0.01, 0.01, 0.05, 0.1)))
    start = round(width * rng.uniform(0.05, 0.2))
    strip = resize(facing, width, height)[:, start : start + wide]
    paper = np.full(strip.shape, np.percentile(page[::8, ::8], 80, axis=(0, 1)), np.uint8)
    scan, shadow = np.hstack([page, overprint(strip, paper)]), rng.randint(0, 90)
    scan[:, width - rng.randint(1, 9) : width] = shadow
    scan[: rng.randint(0, 5)] = scan[height - rng.randint(0, 12) :] = shadow
    scan[:, : rng.randint(0, 5)] = shadow
    most = rng.choice((0, 0.25))
    top, bottom, left, right = (round(side * rng.uniform(0, most)) for side in (height, height, width, width))
    padded = np.pad(scan, ((top, bottom), (left, right), (0, 0)), constant_values=255)
    return padded, Box(left, top, width, height)


def draw_colour_chart(rng: Random, width: int) -> Pixels:
    """Squares of colour in a black frame, under a ruler."""
    rows, columns = rng.choice(((1, 12), (2, 9), (2, 12), (4, 6)))
    colours = np.array(rng.choices(CHART_COLOURS, k=rows * columns), np.uint8).reshape(rows, columns, 3)
    chart = colours.repeat(20, axis=0).repeat(20, axis=1)
    chart[::20] = chart[:, ::20] = 0
    ruler = np.full((12, 20 * columns, 3), 240, np.uint8)
    ruler[6:, ::4] = ruler[2:, ::20] = 0
    chart = np.pad(np.vstack([ruler, chart]), ((3, 3), (3, 3), (0, 0)))
    width //= 1 + rows // 4
    return resize(chart, width, max(1, width * len(chart) // chart.shape[1]))


def age(rng: Random, page: Composed, back: Pixels) -> Composed:
    """Paper, foxing, show-through from `back`, and a scanner."""
    pixels = on_paper(rng, page.pixels)
    if rng.random() < (0.3 if page.regions else 0.7):
        pixels = show_through(rng, pixels, back)
    if rng.random() < (0.25 if page.regions else 0.6):
        pixels = fox(rng, pixels)
    return scan(rng, replace(page, pixels=pixels))


def scan(rng: Random, page: Composed) -> Composed:
    """Perhaps on a scanner's bed, and in colour, grey or black and white."""
    if rng.random() < 0.35:
        page = _laid_on(page, *on_scanner(rng, page.pixels))
    if rng.random() < 0.25:
        thresholded = bitonal(rng, page.pixels)
        if all(0.04 < np.mean(thresholded[region.box.slices] == 0) < 0.9 for region in page.illustrations):
            return replace(page, pixels=thresholded)  # it would have wiped out a faint or a dark picture
    return replace(page, pixels=to_rgb(to_grey(page.pixels))) if rng.random() < 0.15 else page


def rescan(rng: Random, page: Composed) -> Composed:
    """Mirrored, and on other paper."""
    paper = np.percentile(page.pixels[::4, ::4], 80, axis=(0, 1)).clip(150)
    whitened = (page.pixels * (255 / paper).astype(np.float32)).clip(0, 255).astype(np.uint8)
    return age(rng, _mirrored(replace(page, pixels=whitened)), page.pixels[::-1, ::-1].copy())


def surround(rng: Random, page: Composed, facing: Pixels) -> Composed:
    """Beside a strip of the facing page, which may lie on either hand."""
    hand = rng.choice((_mirrored, lambda page: page))
    page = hand(page)
    return hand(_laid_on(page, *with_surroundings(rng, page.pixels, facing)))


def verso(rng: Random, recto: Pixels) -> Composed:
    """The blank back of a leaf, which may be laid on a mount."""
    leaf = on_paper(rng, np.full_like(fit_long_side(recto, LONG_SIDE - 100), 255))
    leaf = show_through(rng, fox(rng, leaf) if rng.random() < 0.4 else leaf, recto)
    top, bottom, left, right = (rng.randint(0, 60) for _ in range(4))
    mount = pick_colour(rng, PAPERS)
    return Composed(
        np.asarray(
            cv2.copyMakeBorder(leaf, top, bottom, left, right, cv2.BORDER_CONSTANT, value=mount), np.uint8
        ),
        (),
    )


def ghost(rng: Random, page: Composed, plate: Pixels) -> Composed:
    """A plate set off on the page that faces it or, where that is blank, seen through a tissue guard."""
    paper = np.percentile(plate[::4, ::4], 90, axis=(0, 1)).clip(150)
    back = (fit_long_side(plate, LONG_SIDE) * (255 / paper)).clip(0, 255).astype(np.uint8)
    leaf = on_paper(rng, page.pixels)
    leaf = show_through(rng, leaf, back if page.regions else back[:, ::-1].copy(), STRONGEST_GHOST)
    return _laid_on(page, *on_scanner(rng, leaf)) if rng.random() < 0.3 else replace(page, pixels=leaf)


def _mirrored(page: Composed) -> Composed:
    width = page.pixels.shape[1]
    regions = (_placed(region, lambda box: box._replace(x=width - box.right)) for region in page.regions)
    turned = tuple(replace(region, rotation=-region.rotation % 360) for region in regions)
    return Composed(np.ascontiguousarray(page.pixels[:, ::-1]), turned)


def _laid_on(page: Composed, ground: Pixels, place: Box) -> Composed:
    regions = (_placed(region, lambda box: box.moved(place.x, place.y)) for region in page.regions)
    return Composed(ground, tuple(regions))


def _placed(region: Region, move: Callable[[Box], Box]) -> Region:
    caption = region.caption and replace(region.caption, box=move(region.caption.box))
    return replace(region, box=move(region.box), caption=caption)
