import numpy as np

from enrich.captions.freehand import chain_freehand
from enrich.captions.lines import Line, chain_letters
from enrich.captions.placement import rows_of
from enrich.captions.surface import Surface, runs_on
from enrich.geometry import Box

SIZE = 20


def letters(count, x=100, y=100):
    return [(x + 18 * index, y, 14, SIZE) for index in range(count)]


def test_a_broken_descender_does_not_join_two_lines():
    bridge = [(300, 113, 4, 14), (300, 121, 4, 14), (300, 129, 4, 14), (300, 137, 4, 14), (300, 145, 4, 14)]
    lines = chain_letters(np.array(letters(30) + bridge + letters(30, y=152), np.int32), SIZE)
    assert sorted(line.box.y for line in lines) in ([100, 145], [100, 152])


def test_the_far_end_of_a_crooked_row_belongs_to_it_and_the_line_below_does_not():
    boxes = [Box(0, 100, 200, 20), Box(400, 112, 200, 20), Box(0, 130, 200, 20)]
    rows = rows_of({Line(box, SIZE, 10): box for box in boxes})
    assert [[line.box for line in row.lines] for row in rows] == [boxes[:2], boxes[2:]]


def inked(marks):
    ink = np.zeros((400, 600), bool)
    for mark in marks:
        ink[Box(*mark[:4]).slices] = True
    return ink


def test_letters_that_keep_to_no_baseline_are_a_line_unless_they_lie_in_shading():
    marks = np.array([(100 + 30 * i, 100 + 6 * (i % 2), 20, 24 + 8 * (i % 3), 0) for i in range(8)], np.int32)
    marks[:, 4] = marks[:, 2] * marks[:, 3]
    (line,) = chain_freehand(marks, inked(marks), SIZE)
    assert (line.box.x, line.box.right, line.letters) == (100, 330, 8)
    assert not chain_freehand(marks, np.ones((400, 600), bool), SIZE)


def test_a_row_runs_on_into_a_paragraph_but_not_into_a_second_line_or_a_figure():
    def goes_on(rows, figures=()):
        ink = inked([mark for row in range(rows) for mark in letters(20, y=100 + 24 * row)])
        page = Surface(np.where(ink, 0, 255).astype(np.uint8), figures, figures, (), SIZE)
        return runs_on(page, Box(100, 100, 356, SIZE), 1)

    assert (goes_on(6), goes_on(2), goes_on(6, (Box(100, 124, 356, 200),))) == (True, False, False)
