"""Pages composed for the layout tests, from faces and photographs that no shipped model was trained on."""

import json
from functools import cache
from random import Random

import cv2
import numpy as np
import pytest
import skimage.data
from PIL import Image, ImageDraw, ImageFont, features

from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.research.composing.pictures import engrave
from enrich.research.composing.sheet import Sheet
from enrich.research.composing.typesetting import Style, Wording, find_face, paragraphs

CAPTION = "The garden seen from the north tower"
ARABIC = (
    "كانت المدينة القديمة تقع على ضفة النهر وفيها مكتبة كبيرة يزورها طلاب العلم من كل البلاد لقراءة الكتب"
)
PHOTOGRAPHS = ("camera", "coffee", "astronaut", "chelsea")


def style():
    return Style(face=find_face("LiberationSerif-Regular.ttf", "DejaVuSerif.ttf"), size=22)


@cache
def picture(number):
    """Photographs and engravings by turns."""
    photograph = getattr(skimage.data, PHOTOGRAPHS[number % len(PHOTOGRAPHS)])()
    return engrave(photograph, 500) if number % 2 else photograph


@cache
def wrapped_page(seed=0):
    """A captioned figure with text above it, beside it and below it."""
    sheet = Sheet(800, 1200, style(), seed)
    sheet.figure(picture(seed), Box(80, 300 + 40 * seed, 360, 420), Wording(CAPTION, number="Fig. 3"))
    sheet.text(paragraphs("en", seed))
    return sheet.finish()


@cache
def text_page():
    sheet = Sheet(800, 1200, style())
    sheet.text(paragraphs("en"))
    return sheet.finish()


@cache
def two_script_page():
    """Arabic above a figure, and Latin below it. Gives the pixels and the boxes of all three."""
    if not (face := find_face("NotoNaskhArabic-Regular.ttf")) or not features.check("raqm"):
        pytest.skip("Arabic needs the Noto fonts and a Pillow that can shape it")
    arabic, words, chance = Image.new("L", (640, 330), 255), ARABIC.split(), Random(1)
    for top in range(0, 300, 33):
        line = " ".join(chance.sample(words, 11))
        ImageDraw.Draw(arabic).text((635, top), line, 30, ImageFont.truetype(face, 23), anchor="ra")
    sheet = Sheet(800, 1200, style())
    script = sheet.place(Kind.TEXT, np.asarray(arabic), 80, 90)
    figure = sheet.figure(picture(1), Box(80, 470, 640, 300))
    sheet.text(paragraphs("en"), latin := Box(80, 820, 640, 290))
    return sheet.finish().pixels, script.box, figure.box, latin


def skewed(pixels, box, degrees):
    """The page turned about its centre, and the corners of a box on it."""
    pixels = cv2.copyMakeBorder(pixels, 100, 100, 200, 200, cv2.BORDER_REPLICATE)
    height, width = pixels.shape[:2]
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1)
    corners = cv2.transform(np.array([box.moved(200, 100).corners], np.float32), turn)[0]
    return cv2.warpAffine(pixels, turn, (width, height), borderMode=cv2.BORDER_REPLICATE), corners


def write_collection(folder, books):
    """A COCO collection. `books` gives each book's pages by their seeds."""
    (folder / "images").mkdir(parents=True)
    images, annotations = [], []
    for book, seeds in books.items():
        for seed in seeds:
            page, name = wrapped_page(seed), f"{book}-{seed}.jpg"
            Image.fromarray(page.pixels).save(folder / "images" / name, quality=92)
            images.append({"id": len(images), "file_name": name, "width": 800, "height": 1200, "book": book})
            figure = {"bbox": page.illustrations[0].box, "caption_text": CAPTION}
            annotations.append({"image_id": images[-1]["id"], "category_id": 1, **figure})
    coco = {"images": images, "annotations": annotations, "categories": [{"id": 1, "name": "illustration"}]}
    (folder / "truth.json").write_text(json.dumps(coco))
    return folder
