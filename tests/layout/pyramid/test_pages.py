"""The pages that the method is for: skewed, in two scripts, and with text set round a figure."""

import cv2
import numpy as np
import pytest

from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.layout.pyramid import Pyramid
from enrich.research.composing.sheet import Sheet
from enrich.research.composing.typesetting import paragraphs
from enrich.text.analysis import PageAnalysis
from index.images import resize, to_grey
from tests.layout.drawn_pages import picture, skewed, style, two_script_page, wrapped_page


def area(corners, shape):
    return cv2.fillPoly(np.zeros(shape[:2], np.uint8), [np.array(corners, np.int32)], 1) > 0


def found_areas(pixels):
    """Where the outlines of the text lie, and where that of the one illustration."""
    regions = Pyramid.load().find_regions(PageAnalysis(pixels))
    [figure] = [region for region in regions if region.kind is not Kind.TEXT]
    assert figure.kind is Kind.ILLUSTRATION
    text = np.any([area(region.outline, pixels.shape) for region in regions if region is not figure], axis=0)
    return text, area(figure.outline, pixels.shape)


def iou(a, b):
    return (a & b).sum() / (a | b).sum()


# At 45 degrees the caption lies inside the figure's box, and is taken for its lettering.
@pytest.mark.parametrize(("degrees", "least_iou"), [(7, 0.85), (-20, 0.85), (45, 0.75)])
def test_on_a_skewed_page_the_outline_leans_with_the_figure(degrees, least_iou):
    page = wrapped_page(1)
    pixels, corners = skewed(page.pixels, page.illustrations[0].box, degrees)
    text, figure = found_areas(pixels)
    assert iou(figure, true := area(corners, pixels.shape)) > least_iou
    assert text[(to_grey(pixels) < 128) & ~true].mean() > 0.9


@pytest.mark.parametrize("degrees", [0, 15])
def test_arabic_and_latin_are_both_text(degrees):
    page, *boxes = two_script_page()
    pixels, _ = skewed(page, boxes[0], degrees)
    arabic, drawing, latin = (area(skewed(page, box, degrees)[1], pixels.shape) for box in boxes)
    text, figure = found_areas(pixels)
    ink = to_grey(pixels) < 128
    assert text[ink & arabic].mean() > 0.9
    assert text[ink & latin].mean() > 0.9
    assert iou(figure, drawing) > 0.6


def test_text_set_into_the_corner_of_a_figure_stays_outside_its_outline():
    sheet = Sheet(800, 1200, style())
    tall, wide = Box(80, 300, 260, 500), Box(340, 560, 380, 240)
    for box in (tall, wide):
        sheet.place(Kind.ILLUSTRATION, resize(picture(1), box.width, box.height), box.x, box.y)
    sheet.text(paragraphs("en"))
    pixels = sheet.finish().pixels
    text, figure = found_areas(pixels)
    corner = area(Box(370, 310, 340, 200).corners, pixels.shape) & (to_grey(pixels) < 128)
    assert text[corner].mean() > 0.9
    assert figure[corner].mean() < 0.1
    assert figure[tall.slices].mean() > 0.8
