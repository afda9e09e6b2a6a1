"""Pages for a layout method to learn from: composed or altered at random, aged, and scanned."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import TypeVar

import numpy as np

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.research.composing import scanning
from enrich.research.composing.bindings import bookplate, calibration_frame, endpaper
from enrich.research.composing.close_calls import CloseCalls
from enrich.research.composing.groups import FigureGroups
from enrich.research.composing.layouts import INK, LONG_SIDE, WHITE, Compositor
from enrich.research.composing.marks import draw_handwriting, draw_signature, draw_stamp
from enrich.research.composing.pictures import Stock, as_sketch, as_vignette, cut_out
from enrich.research.composing.scanning import age, ghost, rescan, scan, surround, verso
from enrich.research.composing.sheet import Composed
from enrich.research.composing.typesetting import Style, find_face
from enrich.research.labels import LabelledPage, without_caption
from index.images import Pixels, fit_long_side, to_grey, to_rgb

TRAINING_FACES = (
    "LiberationSerif-Regular.ttf",
    "LiberationSerif-Bold.ttf",
    "LiberationSans-Regular.ttf",
    "EBGaramond12-Regular.otf",
    "EBGaramond12-Italic.otf",
    "Blankenburg_UNZ1A.ttf",
)
SMALLEST_CUT = 0.05  # of the page's longer side; less makes a blur when it is enlarged
RESCANNED = 0.35  # of the pages with a picture or an ornament
FAINTEST_CUT = 14  # the spread of its grey levels; a fainter picture would vanish on foxed paper
SKETCH_STRENGTHS = (0.2, 0.7)  # of a pencil's full darkness

T = TypeVar("T", bound=Compositor)


@dataclass(frozen=True)
class Material:
    """What a real page gives to the pages that are composed from it."""

    stock: Stock
    faces: Sequence[str | None]
    pixels: Pixels

    def style(self, rng: Random, smallest: int = 11, largest: int = 18) -> Style:
        size = rng.randint(smallest, largest)
        return Style(rng.choice(self.faces), None, size, rng.uniform(1, 1.3), WHITE, INK)


Recipe = Callable[[Random, Material], Composed]


def synthetic_pages(page: LabelledPage) -> Iterator[LabelledPage]:
    """New pages from this page's pictures, and the page itself as another library might have scanned it.

    Each has a seed of its own, so a change to one recipe leaves the other pages as they were.
    """
    pixels = to_rgb(page.pixels())
    stock = Stock(*(_cuttings(page, pixels, kind) for kind in (Kind.ILLUSTRATION, Kind.ORNAMENT)))
    small = fit_long_side(pixels, LONG_SIDE)
    material = Material(stock, [find_face(name) for name in TRAINING_FACES], small)
    column = 0 if stock.illustrations else 1 if stock.ornaments else 2
    for name, (recipe, *likelihoods) in RECIPES.items():
        rng = Random(f"{name}/{page.collection}/{page.name}")
        if rng.random() < likelihoods[column]:
            yield _as_labelled(recipe(rng, material), page, frozenset(Kind))
    rng = Random(f"{page.collection}/{page.name}")
    if column < 2 and rng.random() < RESCANNED:
        itself = Composed(small, tuple(_scaled(region, len(small) / len(pixels)) for region in page.regions))
        altered = rescan(rng, itself) if rng.random() < 0.6 else surround(rng, itself, small)
        yield _as_labelled(altered, page, page.labelled)


def _printed(compositor: type[T], layout: Callable[[T], Composed], *sizes: int) -> Recipe:
    """A layout in a random type, marked by its owners, aged and scanned."""

    def recipe(rng: Random, material: Material) -> Composed:
        style = material.style(rng, *sizes)
        page = add_marks(rng, layout(compositor(rng, material.stock, style)), style.face)
        page = age(rng, page, material.pixels)
        return surround(rng, page, material.pixels) if rng.random() < 0.2 else page

    return recipe


def _round_pictures(rng: Random, material: Material) -> Composed:
    """Portraits and medals, which are easily taken for stamps."""
    vignettes = tuple(as_vignette(rng, material.stock.picture(rng)) for _ in range(3))
    return _printed(Compositor, Compositor.text_page)(rng, replace(material, stock=Stock(vignettes)))


def _verso(rng: Random, material: Material) -> Composed:
    return scan(rng, add_marks(rng, verso(rng, material.pixels), rng.choice(material.faces)))


def _ghost(rng: Random, material: Material) -> Composed:
    compositor = Compositor(rng, material.stock, material.style(rng))
    page = compositor.plain_text() if rng.random() < 0.25 else compositor.blank_page()
    return ghost(rng, page, material.pixels)


def _faint_sketch(rng: Random, material: Material) -> Composed:
    """As pale as a ghost, but in sharp lines."""
    sketch = fit_long_side(as_sketch(rng, material.stock.picture(rng)), rng.randint(500, LONG_SIDE))
    pale = 255 - (255 - sketch) * rng.uniform(*SKETCH_STRENGTHS)
    left, top, right, bottom = (round(rng.expovariate(1 / 50)) for _ in range(4))
    leaf = np.pad(pale.astype(np.uint8), ((top, bottom), (left, right), (0, 0)), constant_values=255)
    figure = Region(Kind.ILLUSTRATION, Box(left, top, sketch.shape[1], sketch.shape[0]))
    return scan(rng, Composed(scanning.on_paper(rng, leaf), (figure,)))


# How likely each is made from a page with illustrations, one with only ornaments, and one with neither.
RECIPES: dict[str, tuple[Recipe, float, float, float]] = {
    "any page": (lambda rng, it: compose_page(rng, it.stock, it.faces), 0.75, 0.8, 0.6),
    "round pictures": (_round_pictures, 0.08, 0, 0),
    "chapter end": (_printed(Compositor, Compositor.chapter_end, 11, 20), 0.02, 0.8, 0.04),
    "small figures": (_printed(CloseCalls, CloseCalls.figured_page), 0.12, 0.8, 0.05),
    "chapter opening": (_printed(CloseCalls, CloseCalls.chapter_opening), 0.2, 0.4, 0.03),
    "title page": (_printed(CloseCalls, CloseCalls.title_with_device), 0.08, 0.25, 0),
    "early page": (_printed(CloseCalls, CloseCalls.early_page, 9, 15), 0.25, 0, 0),
    "plate": (_printed(Compositor, Compositor.plate), 0.12, 0, 0),
    "rows in text": (_printed(FigureGroups, FigureGroups.rows_in_text, 9, 20), 0.5, 0.3, 0.1),
    "plate of parts": (_printed(FigureGroups, FigureGroups.plate_of_parts), 0.14, 0, 0),
    "corner vignette": (_printed(FigureGroups, FigureGroups.corner_vignette), 0.07, 0, 0),
    "small plate": (_printed(FigureGroups, FigureGroups.small_plate), 0.06, 0, 0),
    "verso": (_verso, 0.05, 0.1, 0.1),
    "ghost": (_ghost, 0.13, 0, 0),
    "endpaper": (lambda rng, _: endpaper(rng), 0.05, 0.05, 0.05),
    "bookplate": (lambda rng, it: bookplate(rng, it.stock, it.faces), 0.12, 0.12, 0),
    "colour chart": (lambda rng, _: calibration_frame(rng), 0.015, 0.015, 0.015),
    "faint sketch": (_faint_sketch, 0.14, 0, 0),
}


def compose_page(rng: Random, stock: Stock, faces: Sequence[str | None]) -> Composed:
    """A page of any kind, as it might reach us."""
    compositor = Compositor.at_random(rng, stock, faces)
    pictured = 1.0 if stock.illustrations else 0.25
    weights: dict[Callable[[], Composed], float] = {
        compositor.text_page: 5,
        compositor.plate: 4 * pictured,
        compositor.album_page: 3 * pictured,
        compositor.loose_sheet: 2 * pictured,
        compositor.title_page: 0.8,
        compositor.blank_page: 0.8,
        compositor.manuscript: 0.2,
        partial(compositor.full_page, Kind.TABLE): 0.4,
        partial(compositor.full_page, Kind.MUSIC): 0.3,
    }
    [layout] = rng.choices(list(weights), list(weights.values()))
    page = layout()
    back = stock.picture(rng) if rng.random() < 0.6 or not page.regions else page.pixels
    return age(rng, add_marks(rng, page, compositor.style.face), back)


def add_marks(rng: Random, page: Composed, face: str | None, stamps: float = 0.3) -> Composed:
    """A stamp with the given likelihood, and now and then a note or a signature."""
    if rng.random() < stamps:
        page = _mark(rng, page, Kind.STAMP, draw_stamp(rng, rng.randint(55, 190), face))
    if rng.random() < 0.2:
        note = draw_handwriting(rng, rng.randint(80, 300), rng.randint(1, 4), rng.randint(5, 10))
        page = _mark(rng, page, Kind.HANDWRITING, note)
    if rng.random() < 0.06:
        page = _mark(rng, page, Kind.HANDWRITING, draw_signature(rng, rng.randint(120, 260)))
    return page


def _mark(rng: Random, page: Composed, kind: Kind, mark: Pixels) -> Composed:
    """Put a mark on the barest of a few places. A page with no room beside its pictures goes without."""
    height, width = page.pixels.shape[:2]
    tall, wide = mark.shape[:2]
    if tall >= height or wide >= width:
        return page
    places = [Box(rng.randrange(width - wide), rng.randrange(height - tall), wide, tall) for _ in range(8)]
    taken = [region.box for region in page.regions if region.kind is not Kind.TEXT]
    if not (free := [place for place in places if all(place.share_inside(box) < 0.15 for box in taken)]):
        return page
    place, pixels = max(free, key=lambda box: page.pixels[box.slices].mean()), page.pixels.copy()
    pixels[place.slices] = scanning.overprint(pixels[place.slices], mark)
    return Composed(pixels, (*page.regions, Region(kind, place)))


def _cuttings(page: LabelledPage, pixels: Pixels, kind: Kind) -> tuple[Pixels, ...]:
    smallest = SMALLEST_CUT * max(page.width, page.height)
    regions = [region for region in page.regions if region.kind is kind and kind in page.labelled]
    boxes = [
        (without_caption(region.box, page).clipped(page.width, page.height), region) for region in regions
    ]
    cuttings = (cut_out(pixels, box, region.rotation) for box, region in boxes if min(box[2:]) > smallest)
    return tuple(cutting for cutting in cuttings if to_grey(cutting).std() > FAINTEST_CUT)


def _as_labelled(composed: Composed, origin: LabelledPage, labelled: frozenset[Kind]) -> LabelledPage:
    height, width = composed.pixels.shape[:2]
    captions = (region.caption.box for region in composed.regions if region.caption)
    regions = (*composed.regions, *(Region(Kind.TEXT, box) for box in captions))
    return replace(
        origin, image=composed.pixels, width=width, height=height, labelled=labelled, regions=regions
    )


def _scaled(region: Region, factor: float) -> Region:
    return Region(region.kind, region.box.scaled(factor), rotation=region.rotation)
