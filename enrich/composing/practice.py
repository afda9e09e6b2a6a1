"""Pages for a layout method to learn from: composed or altered at random, aged, and scanned."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from random import Random

import cv2
import numpy as np

from enrich.composing import ageing
from enrich.composing.layouts import LONG_SIDE, Compositor
from enrich.composing.marks import draw_handwriting, draw_signature, draw_stamp
from enrich.composing.pictures import Stock, as_vignette, cut_out
from enrich.composing.sheet import Composed
from enrich.composing.typesetting import find_face
from enrich.geometry import Box
from enrich.layout.patches.targets import without_caption
from enrich.layout.truth import LabelledPage
from enrich.regions import Kind, Region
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
FAINTEST_CUT = 14  # the spread of its grey levels; a fainter picture would vanish on foxed paper


def practice_pages(page: LabelledPage) -> Iterator[LabelledPage]:
    """New pages from this page's pictures, and the page itself as another library might have scanned it."""
    chance, pixels = Random(f"{page.collection}/{page.name}"), to_rgb(page.pixels())
    stock = Stock(*(_cuttings(page, pixels, kind) for kind in (Kind.ILLUSTRATION, Kind.ORNAMENT)))
    faces = [find_face(name) for name in TRAINING_FACES]
    for _ in range(3 if stock.illustrations else 1):
        yield _as_labelled(compose_page(chance, stock, faces), page, frozenset(Kind))
    if stock.illustrations or stock.ornaments:
        small = fit_long_side(pixels, LONG_SIDE)
        regions = tuple(_scaled(region, len(small) / len(pixels)) for region in page.regions)
        yield _as_labelled(_rescan(chance, Composed(small, regions)), page, page.labelled)
    for composed in lookalikes(Random(page.name), stock, faces, pixels):
        yield _as_labelled(composed, page, frozenset(Kind))


def lookalikes(
    chance: Random, stock: Stock, faces: Sequence[str | None], recto: Pixels
) -> Iterator[Composed]:
    """Pages that are easy to misread: round pictures like stamps, ornaments like pictures, and versos."""
    if stock.illustrations and chance.random() < 0.5:
        vignettes = tuple(as_vignette(chance, stock.picture(chance)) for _ in range(3))
        compositor = Compositor.at_random(chance, Stock(vignettes), faces)
        yield age(
            chance, chance.choice((compositor.text_page, compositor.text_page, compositor.plate))(), recto
        )
    if chance.random() < (1 if stock.ornaments else 0.08):
        yield age(chance, Compositor.at_random(chance, stock, faces).chapter_end(), recto)
    if chance.random() < 0.22:
        yield _scan(chance, add_marks(chance, _verso(chance, recto), chance.choice(faces)))


def compose_page(chance: Random, stock: Stock, faces: Sequence[str | None]) -> Composed:
    """A page of any kind, as it might reach us."""
    compositor = Compositor.at_random(chance, stock, faces)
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
    [layout] = chance.choices(list(weights), list(weights.values()))
    page = layout()
    back = stock.picture(chance) if chance.random() < 0.6 or not page.regions else page.pixels
    return age(chance, add_marks(chance, page, compositor.style.face), back)


def add_marks(chance: Random, page: Composed, face: str | None, stamps: float = 0.3) -> Composed:
    """A stamp with the given likelihood, and now and then a note or a signature."""
    if chance.random() < stamps:
        page = _mark(chance, page, Kind.STAMP, draw_stamp(chance, chance.randint(55, 190), face))
    if chance.random() < 0.2:
        note = draw_handwriting(chance, chance.randint(80, 300), chance.randint(1, 4), chance.randint(5, 10))
        page = _mark(chance, page, Kind.HANDWRITING, note)
    if chance.random() < 0.06:
        page = _mark(chance, page, Kind.HANDWRITING, draw_signature(chance, chance.randint(120, 260)))
    return page


def age(chance: Random, page: Composed, back: Pixels) -> Composed:
    """Paper, foxing, show-through from `back`, and a scanner."""
    pixels = ageing.on_paper(chance, page.pixels)
    if chance.random() < (0.3 if page.regions else 0.7):
        pixels = ageing.show_through(chance, pixels, back)
    if chance.random() < (0.25 if page.regions else 0.6):
        pixels = ageing.fox(chance, pixels)
    return _scan(chance, replace(page, pixels=pixels))


def _scan(chance: Random, page: Composed) -> Composed:
    if chance.random() < 0.35:
        pixels, place = ageing.on_scanner(chance, page.pixels)
        page = Composed(pixels, tuple(_moved(region, place.x, place.y) for region in page.regions))
    if chance.random() < 0.25:
        thresholded = ageing.bitonal(chance, page.pixels)
        if all(0.04 < np.mean(thresholded[region.box.slices] == 0) < 0.9 for region in page.illustrations):
            return replace(page, pixels=thresholded)  # it would have wiped out a faint or a dark picture
    return replace(page, pixels=to_rgb(to_grey(page.pixels))) if chance.random() < 0.15 else page


def _rescan(chance: Random, page: Composed) -> Composed:
    """Mirrored, and on other paper."""
    width = page.pixels.shape[1]
    regions = tuple(
        Region(region.kind, region.box._replace(x=width - region.box.right), rotation=-region.rotation % 360)
        for region in page.regions
    )
    paper = np.percentile(page.pixels[::4, ::4], 80, axis=(0, 1)).clip(150)
    whitened = (page.pixels[:, ::-1] * (255 / paper).astype(np.float32)).clip(0, 255).astype(np.uint8)
    return age(chance, Composed(whitened, regions), page.pixels[::-1, ::-1].copy())


def _verso(chance: Random, recto: Pixels) -> Composed:
    """The blank back of a leaf, which may be laid on a mount."""
    leaf = ageing.on_paper(chance, np.full_like(fit_long_side(recto, LONG_SIDE - 100), 255))
    leaf = ageing.show_through(chance, ageing.fox(chance, leaf) if chance.random() < 0.4 else leaf, recto)
    top, bottom, left, right = (chance.randint(0, 60) for _ in range(4))
    mount = ageing.pick_colour(chance, ageing.PAPERS)
    return Composed(
        np.asarray(
            cv2.copyMakeBorder(leaf, top, bottom, left, right, cv2.BORDER_CONSTANT, value=mount), np.uint8
        ),
        (),
    )


def _mark(chance: Random, page: Composed, kind: Kind, mark: Pixels) -> Composed:
    """Put a mark on the barest of a few places. A page with no room beside its pictures goes without."""
    height, width = page.pixels.shape[:2]
    tall, wide = mark.shape[:2]
    if tall >= height or wide >= width:
        return page
    places = [
        Box(chance.randrange(width - wide), chance.randrange(height - tall), wide, tall) for _ in range(8)
    ]
    taken = [region.box for region in page.regions if region.kind is not Kind.TEXT]
    if not (free := [place for place in places if all(place.share_inside(box) < 0.15 for box in taken)]):
        return page
    place, pixels = max(free, key=lambda box: page.pixels[box.slices].mean()), page.pixels.copy()
    pixels[place.slices] = ageing.overprint(pixels[place.slices], mark)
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


def _moved(region: Region, right: int, down: int) -> Region:
    caption = region.caption and replace(region.caption, box=region.caption.box.moved(right, down))
    return replace(region, box=region.box.moved(right, down), caption=caption)
