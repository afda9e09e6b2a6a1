"""The ways in which a line is shown to Tesseract. Type that fails one way often reads in another."""

from enrich.captions.crops import Rendering, band_height, is_worn, render, restored, with_shading
from enrich.captions.lines import Line
from index.images import Pixels

PLAIN = Rendering()
BOLD = Rendering(22, 0.06, 1.8, 0.8)
SECOND_LOOKS = (BOLD, Rendering(32, 0.045, 1.25))
LOOKS_AT_FREEHAND = (BOLD, Rendering(22, 0.08, 2.2), Rendering(14, 0.05, 1.3), Rendering(22, 0.05, 1.2, 1.2))
LOOK_WHEN_RESTORED = Rendering(weight=1.3, width=0.85)
LOOKS_WHEN_SHADED = (Rendering(24, 0.05, 1.6, 0.85), Rendering(24, 0.06, 1.3))
SIZE_GUESSES = (0.85, 1.1)  # the height of worn letters is hard to measure, so they are restored at two
SHORTEST_RESTORED = 7  # letter heights; a shorter scrap is as likely to be shading
CRUMBS = 1.2  # letters are in crumbs when the line is this much taller than they


def first_look(crop: Pixels, line: Line) -> Pixels:
    if not line.freehand and is_worn(crop) and (band := band_height(crop)) > CRUMBS * line.size:
        return render(crop, band, BOLD)
    return render(crop, line.size, PLAIN)


def second_looks(crop: Pixels, line: Line) -> list[Pixels]:
    if not is_restorable(crop, line):
        return [
            render(crop, line.size, way) for way in (LOOKS_AT_FREEHAND if line.freehand else SECOND_LOOKS)
        ]
    size = band_height(crop)
    wholes = [restored(crop, guess * size) for guess in SIZE_GUESSES]
    shaded = with_shading(crop, wholes)
    return [
        *(render(whole, size, LOOK_WHEN_RESTORED) for whole in wholes),
        *(render(shaded, size, way) for way in LOOKS_WHEN_SHADED),
    ]


def is_restorable(crop: Pixels, line: Line) -> bool:
    return not line.freehand and is_worn(crop) and crop.shape[1] > SHORTEST_RESTORED * band_height(crop)
