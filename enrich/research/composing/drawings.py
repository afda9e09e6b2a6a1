"""Drawn pieces for composed pages: diagrams, plans, ornaments, music and tables."""

from itertools import accumulate, pairwise
from random import Random
from string import ascii_uppercase

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageDraw

from enrich.core.geometry import Box
from enrich.research.composing.typesetting import Colour, Style, load_font, paragraphs
from index.images import Pixels, fit_long_side, resize, to_grey, to_rgb

SUBPIXEL_BITS = 4
FAINTEST_INK = 235  # grey level, on white

SIDE = 480  # pixels across a drawing, which its user scales
SMALLEST_ROOM = 70
TILE = 96

SPACE = 12  # pixels between the lines of a staff as it is drawn, before it is scaled
_TURN = np.linspace(0, 2 * np.pi, 12, endpoint=False)
ROUND = np.column_stack([0.65 * np.cos(_TURN), 0.45 * np.sin(_TURN) - 0.2 * np.cos(_TURN)])
DIAMOND = np.array([(-0.5, 0), (0, -0.65), (0.5, 0), (0, 0.65)])
SQUARE = np.array([(-0.45, -0.4), (0.45, -0.4), (0.45, 0.4), (-0.45, 0.4)])


def white(width: int, height: int) -> Pixels:
    return np.full((height, width), 255, np.uint8)


def stroke(ground: Pixels, points: ArrayLike, thickness: int = 1, closed: bool = False) -> None:
    """A smooth black line through points given as rows of x and y."""
    fixed = np.rint(np.asarray(points) * 2**SUBPIXEL_BITS).astype(np.int32)
    cv2.polylines(ground, [fixed], closed, (0,), thickness, cv2.LINE_AA, SUBPIXEL_BITS)


def clouds(rng: Random, width: int, height: int, across: int) -> NDArray[np.float32]:
    """Smooth noise with a spread of about one, and so many blotches from side to side."""
    shape = (max(2, round(across * height / width)), max(2, across))
    noise = np.random.default_rng(rng.getrandbits(32)).standard_normal(shape, np.float32)
    return np.asarray(cv2.resize(noise, (width, height), interpolation=cv2.INTER_CUBIC), np.float32)


def ink_box(pixels: Pixels) -> Box:
    """The box round what is drawn on white, or the whole of an empty ground."""
    box = Box(*cv2.boundingRect((to_grey(pixels) < FAINTEST_INK).view(np.uint8)))
    return box if box.area else Box(0, 0, pixels.shape[1], pixels.shape[0])


def cut_to_ink(pixels: Pixels) -> Pixels:
    return np.ascontiguousarray(pixels[ink_box(pixels).slices])


def in_colour(drawing: Pixels, ink: Colour) -> Pixels:
    """A black drawing in another ink, still on white."""
    shades = np.linspace(ink, (255, 255, 255), 256).round().astype(np.uint8)
    return shades[to_grey(drawing)]


def tilt(drawing: Pixels, degrees: float) -> Pixels:
    """A grey drawing turned by any angle, on a ground large enough to hold it."""
    height, width = drawing.shape
    side = int(np.hypot(width, height)) + 1
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1)
    matrix[:, 2] += (side - width) / 2, (side - height) / 2
    return cut_to_ink(np.asarray(cv2.warpAffine(drawing, matrix, (side, side), borderValue=(255,)), np.uint8))


def draw_diagram(rng: Random, face: str | None = None) -> Pixels:
    """A lettered construction, floor plan, map, graph or solid. Grey on white."""
    ground = white(SIDE, round(SIDE * rng.uniform(0.55, 1.3)))
    rng.choice((_construction, _construction, _plan, _map, _graph, _scatter, _solids, _solids))(rng, ground)
    image = Image.fromarray(cut_to_ink(ground))
    font = load_font(face, rng.randint(14, 24))
    for letter in ascii_uppercase[: rng.randint(2, 10)]:
        place = (rng.uniform(0.05, 0.9) * image.width, rng.uniform(0.05, 0.9) * image.height)
        ImageDraw.Draw(image).text(place, letter, 0, font)
    return np.asarray(image)


def draw_band(rng: Random, width: int, height: int) -> Pixels:
    """A headpiece: one printer's flower, repeated."""
    rows = rng.randint(1, 2)
    band = np.tile(_flower(rng), (rows, max(1, round(rows * width / height))))
    return resize(np.pad(band, 3 * rng.randint(0, 1)), width, height)


def draw_tailpiece(rng: Random, size: int) -> Pixels:
    """Printers' flowers in rows that dwindle to a point."""
    flower, rows = _flower(rng), rng.randint(1, 4)
    lines = [
        np.pad(np.tile(flower, rows - row), ((0, 0), (row * TILE // 2,) * 2), constant_values=255)
        for row in range(rows)
    ]
    return fit_long_side(cut_to_ink(np.vstack(lines)), size)


def draw_initial(rng: Random, size: int, face: str | None = None) -> Pixels:
    """A capital on a framed ground of foliage."""
    foliage = np.tile(_flower(rng), (2, 2))
    image = Image.fromarray(foliage if rng.random() < 0.6 else 255 - foliage)
    shade, font = rng.choice((0, 255)), load_font(face, 2 * TILE)
    letter = rng.choice(ascii_uppercase)
    ImageDraw.Draw(image).text(
        (TILE, TILE), letter, shade, font, "mm", stroke_width=4, stroke_fill=255 - shade
    )
    return resize(np.pad(np.asarray(image), 4), size, size)


def with_initial(rng: Random, picture: Pixels, face: str | None = None) -> Pixels:
    """A picture with a capital over it: large in its middle, or smaller where the first line begins."""
    image, letter = Image.fromarray(to_rgb(picture)), rng.choice(ascii_uppercase)
    share, place, anchor = rng.choice(
        ((1, (image.width / 2, image.height / 2), "mm"), (rng.uniform(0.4, 0.6), (image.width, 0), "rt"))
    )
    font = load_font(face, round(share * image.height))
    ImageDraw.Draw(image).text(place, letter, "black", font, anchor, stroke_width=3, stroke_fill="white")
    return np.asarray(image)


def _flower(rng: Random) -> Pixels:
    half = white(TILE // 2, TILE)
    for _ in range(rng.randint(5, 12)):
        turn = np.linspace(0, rng.uniform(4, 11), 30)
        curl = turn * rng.uniform(1, 2.4) * np.exp(1j * (turn * rng.choice((-1, 1)) + rng.uniform(0, 7)))
        centre = (rng.randint(12, TILE // 2), rng.randint(16, TILE - 16))
        stroke(half, np.column_stack([curl.real, curl.imag]) + centre, rng.randint(1, 3))
        cv2.ellipse(half, centre, (rng.randint(3, 9), 3), rng.uniform(0, 180), 0, 360, (0,), -1)
    return np.hstack([half, half[:, ::-1]])


def _construction(rng: Random, ground: Pixels) -> None:
    size, thickness = np.array(ground.shape[::-1]), rng.randint(1, 3)
    turn = np.linspace(0, 2 * np.pi, 60)
    ring = np.column_stack([np.cos(turn), np.sin(turn)]) * (size.min() / 2 - 4)
    for _ in range(rng.randint(0, 4)):
        stroke(ground, ring * rng.uniform(0.3, 1) * (1, rng.choice((1, 1, 0.4))) + size / 2, thickness)
    corners = [
        (0.02, rng.random()),
        (rng.random(), 0.02),
        (0.98, rng.random()),
        (rng.random(), 0.98),
    ]
    points = np.array(corners + [(rng.random(), rng.random()) for _ in range(rng.randint(0, 3))]) * size
    stroke(ground, points, thickness, closed=True)
    first, second, third = points[rng.sample(range(len(points)), 3)]
    for share in np.linspace(0, 1, rng.choice((2, 4, 8, 30))):
        stroke(ground, [first, second + share * (third - second)])


def _plan(rng: Random, ground: Pixels) -> None:
    rooms, wall = [Box(0, 0, *ground.shape[::-1]).grown(-30)], rng.randint(4, 11)
    while rooms:
        room = rooms.pop()
        stroke(ground, room.corners, wall, closed=True)
        if min(room.width, room.height) > SMALLEST_ROOM * rng.uniform(1, 3):
            cut = round(max(room.width, room.height) * rng.uniform(0.3, 0.7))
            across = room.width > room.height
            first = room._replace(width=cut) if across else room._replace(height=cut)
            rest = room.intersection(room.moved(cut, 0) if across else room.moved(0, cut))
            rooms += [first, rest]
        elif rng.random() < 0.5:  # an apse, or a stair
            cv2.circle(ground, rng.choice(room.corners), rng.randint(10, 26), (0,), wall // 2)
    ground[clouds(rng, ground.shape[1], ground.shape[0], 30) > 1] = 255  # doors and windows


def _map(rng: Random, ground: Pixels) -> None:
    height, width = ground.shape
    relief = clouds(rng, width, height, 4) + 0.15 * clouds(rng, width, height, 25)
    for level in np.arange(rng.randint(2, 5)) * rng.uniform(0.08, 0.5):
        coasts, _ = cv2.findContours((relief > level).view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
        cv2.drawContours(ground, coasts, -1, (0,), 1 if level else 2, cv2.LINE_AA)
    if rng.random() < 0.5:  # a hatched sea
        ground[::5][relief[::5] < 0] = 0
    stroke(ground, Box(1, 1, width - 3, height - 3).corners, rng.randint(1, 3), closed=True)


def _graph(rng: Random, ground: Pixels) -> None:
    height, width = ground.shape
    stroke(ground, [(8, 2), (8, height - 8), (width - 2, height - 8)], 2)
    xs = np.linspace(8, width - 2, rng.choice((12, 60)))
    for x in np.linspace(8, width - 2, rng.randint(5, 12)):
        stroke(ground, [(x, height - 8), (x, height - 1)])
    for _ in range(rng.randint(1, 4)):
        curve = clouds(rng, len(xs), 2, rng.randint(3, 9))[0]
        stroke(
            ground, np.column_stack([xs, np.interp(curve, (curve.min(), curve.max()), (4, height - 12))]), 2
        )


def _scatter(rng: Random, ground: Pixels) -> None:
    """Little but paper: a few points, some of them joined, in a thin frame."""
    height, width = ground.shape
    points = [(rng.randint(15, width - 15), rng.randint(15, height - 15)) for _ in range(30)]
    for point in points[: rng.randint(8, 30)]:
        cv2.circle(ground, point, rng.randint(2, 5), (0,), cv2.FILLED)
    stroke(ground, sorted(points[: rng.randint(2, 8)]))
    stroke(ground, Box(1, 1, width - 3, height - 3).corners, closed=True)


def _solids(rng: Random, ground: Pixels) -> None:
    """Blocks in oblique projection, each hiding those behind it."""
    height, width = ground.shape
    slant = np.array([[1, rng.uniform(0, 0.4)], [0, 1], [rng.uniform(-0.9, -0.4), 0.45]])
    faces = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]) + np.array([0, 0, 1])
    for _ in range(rng.randint(1, 4)):
        edges = np.array([rng.uniform(0.1, 0.6) * min(width, height) for _ in range(3)])
        centre = np.array([width, height]) * (rng.uniform(0.4, 0.6), rng.uniform(0.4, 0.6))
        for face in (faces, np.roll(faces, 1, axis=1), np.roll(faces, 2, axis=1) - (0, 1, 0)):
            corners = (face - 0.5) * edges @ slant + centre
            cv2.fillConvexPoly(ground, corners.astype(np.int32), (rng.choice((255, 255, 190)),))
            stroke(ground, corners, 2, closed=True)


def draw_music(rng: Random, width: int, height: int, style: Style) -> Pixels:
    """As many staves as fit, with or without words under them. Grey on white."""
    scale = min(style.size * rng.uniform(0.3, 0.75), height / 9) / SPACE
    ground = white(round(width / scale), round(height / scale))
    head, sung = rng.choice((ROUND, ROUND, ROUND, DIAMOND, SQUARE)), rng.random() < 0.5
    tops = range(2 * SPACE, len(ground) - 6 * SPACE, round(SPACE * (rng.uniform(7.5, 10) + 2 * sung)))
    pace, thickness = SPACE * rng.uniform(1.8, 3.5), rng.randint(1, 2)
    for top in tops:
        _staff(rng, ground, top, thickness, barred=head is ROUND)
        for _ in range(rng.randint(1, 2) if head is ROUND else 1):
            _voice(rng, ground, top, head, pace)
    image = Image.fromarray(resize(ground, width, height))
    for top in tops[:-1] if sung else ():
        words = " - ".join(paragraphs("it", rng.getrandbits(16), 1)[0].split()[:20])
        ImageDraw.Draw(image).text((style.size, (top + 5.5 * SPACE) * scale), words, 0, style.font(0.8))
    return cut_to_ink(np.asarray(image))


def _staff(rng: Random, ground: Pixels, top: int, thickness: int, barred: bool) -> None:
    right = ground.shape[1] - 2
    for y in range(top, top + 5 * SPACE, SPACE):
        stroke(ground, [(1, y), (right, y)], thickness)
    for x in np.linspace(1, right, rng.randint(4, 7) if barred else 2):
        stroke(ground, [(x, top), (x, top + 4 * SPACE)], 2)
    turn = np.linspace(0, 11, 40)
    clef = np.column_stack([1.6 + turn / 12 * np.cos(turn), 2.8 + turn**2 / 35 * np.sin(turn)])
    stroke(ground, clef * SPACE + (0, top), 3)


def _voice(rng: Random, ground: Pixels, top: int, head: np.ndarray, pace: float) -> None:
    pitch, tip = rng.randint(0, 8), None
    for x in np.arange(5 * SPACE, ground.shape[1] - 2 * SPACE, pace):
        pitch = min(9, max(-1, pitch + rng.randint(-2, 2)))
        y = top + pitch * SPACE / 2
        outline = head * SPACE + (x, y)
        stroke(ground, outline, 2, closed=True)
        if rng.random() < (0.4 if head is DIAMOND else 0.85):
            cv2.fillConvexPoly(ground, outline.round().astype(np.int32), (0,))
        if head is SQUARE:
            continue
        up = 1 if pitch > 3 else -1
        stem = x + (0.6 * SPACE * up if head is ROUND else 0)
        previous, tip = tip, (stem, y - 3.2 * SPACE * up)
        stroke(ground, [(stem, y), tip], 2)
        if head is ROUND and previous and abs(previous[1] - tip[1]) < 2 * SPACE and rng.random() < 0.5:
            stroke(ground, [previous, tip], SPACE // 2 - 1)


def draw_table(rng: Random, width: int, height: int, style: Style) -> Pixels:
    """A head row, then words in the first column and mostly numbers in the others. Grey on white."""
    image = Image.new("L", (width, height), 255)
    draw, font = ImageDraw.Draw(image), style.font(rng.uniform(0.75, 1))
    step = round(style.size * rng.uniform(1.15, 2.1))
    count = rng.randint(2, max(2, min(10, width // (4 * style.size))))
    shares = [rng.uniform(1, 3.5), *(rng.uniform(0.8, 1.4) for _ in range(count - 1))]
    xs = [round(x * (width - 3) / sum(shares)) + 1 for x in accumulate(shares, initial=0)]
    ys = [1, *range(min(round(1.5 * step), height - 2), height - 1, step)]
    words = paragraphs("en", rng.getrandbits(16), 1)[0].split()
    filled = rng.choice((1, 1, 0.9, 0.6, 0.25))  # registers and forms are mostly empty
    for column, (left, right) in enumerate(pairwise(xs)):
        worded, digits = column == 0 or rng.random() < 0.2, rng.randint(1, 5)
        for row, (top, bottom) in enumerate(pairwise(ys)):
            if row and column and rng.random() > filled:
                continue
            wordy = worded or not row
            entry = " ".join(rng.sample(words, 2)) if wordy else str(rng.randrange(10**digits))
            entry = entry[: max(1, int(2 * (right - left) / style.size) - 2)]
            x, anchor = (left + style.size // 3, "lm") if wordy else (right - style.size // 2, "rm")
            draw.text((x, (top + bottom) // 2), entry, 0, font, anchor)
    _rule(rng, draw, xs, ys, max(1, round(style.size * rng.uniform(0.04, 0.14))))
    return cut_to_ink(np.asarray(image))


def _rule(rng: Random, draw: ImageDraw.ImageDraw, xs: list[int], ys: list[int], thickness: int) -> None:
    head_and_foot = [*ys[:2], ys[-1]]
    uprights, levels = rng.choice(
        [
            (xs, ys),
            (xs, ys),
            (xs, head_and_foot),
            (xs[1:-1], head_and_foot),
            ([], head_and_foot),
            ([], ys[1:2]),
        ]
    )
    for x in uprights:
        draw.line((x, ys[0], x, ys[-1]), 0, thickness)
    for y in levels:
        draw.line((xs[0], y, xs[-1], y), 0, thickness)
