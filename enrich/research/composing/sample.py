"""The demo's book: six pages with engravings, and the sample photographs that they are made from."""

import csv
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image

from enrich.core.geometry import Box
from enrich.research.composing.pictures import engrave
from enrich.research.composing.sheet import Sheet
from enrich.research.composing.typesetting import PROSE, Style, Wording, find_face
from index.images import Pixels

CC0 = "CC0 1.0", "https://creativecommons.org/publicdomain/zero/1.0/"
CC_BY = "CC BY 2.0", "https://creativecommons.org/licenses/by/2.0/"
PUBLIC_DOMAIN = "Public domain", ""

TITLE = "Picturesque Views and Sketches"
WIDTH, HEIGHT = 1200, 1720
# Roman and italic, from the best liked down to what Linux, macOS and Windows are sure to have.
FACES = {
    "OldStandard-Regular.ttf": "OldStandard-Italic.ttf",
    "LiberationSerif-Regular.ttf": "LiberationSerif-Italic.ttf",
    "Times New Roman.ttf": "Times New Roman Italic.ttf",
    "times.ttf": "timesi.ttf",
    "DejaVuSerif.ttf": "DejaVuSerif-Italic.ttf",
}

PALACE = """
We left the city at daybreak, and after two hours of dust and jolting came to the gates of the Summer
Palace. The great tower stands half way up a wooded hill, on a terrace of stone so steep that we were glad
to rest twice upon the stairs. It has eight sides and three storeys, and each roof is edged with green and
yellow tiles.

From the upper gallery the whole lake lies open, with its island and its long bridge, and the boats upon it
look no larger than fallen leaves. We stayed until the haze had hidden the farther shore.
"""
GARDEN = """
No flower repays the gardener so late or so handsomely as the dahlia. All through the summer it is a coarse
green thing, tied to a stake and much troubled by earwigs; then, when the roses are over and the borders
have begun to look tired, it opens all at once.

The specimen here drawn grew beside the door of our inn. Its petals were of the colour of a ripe apricot,
each one rolled like a little horn, and they were set in rings so exact that our landlord, who had been a
clockmaker, would stand before it for a quarter of an hour together. He told us that he had twice tried to
count them, and had twice been called away to dinner.

The roots must be lifted before the first hard frost, and laid up in dry sand in a cellar. In April they may
be divided, and in May planted out again, in a deep soil and an open place. He gave us three of them at
parting, wrapped in a newspaper, and we carried them for the rest of the journey in a hat box. Two survived,
and their children are now in half the gardens of the parish, where they go by the name of the Clockmaker.
"""
EVENING = """
It rained for three days, and we came to know the parlour very well. The best chair belonged to the cat, who
received us with the air of one that has seen many travellers and thought little of any. She had green eyes,
a striped forehead, and whiskers of which she was evidently vain. By the second evening she had consented to
sit upon our maps.

Coffee was brought at four, very black and very hot, in cups so small that we at first suspected a joke. We
have since learned better, and can no longer drink it in any other way. The spoon is for stirring only; the
saucer is for the sugar, which one is expected to refuse. When the cups had been cleared we wrote up our
journals, and the cat, having read them, went to sleep.
"""
MEADOW = """
On the last morning we found a photographer at work in the meadow behind the station. He had set his
instrument upon three legs, turned up the collar of his coat, and was waiting, he said, for a cloud to get
out of the way.

We asked whether he did not think that the pencil had had its day. He answered politely that he hoped not,
for a drawing shows what the traveller noticed, and a photograph only what was there; and that the best plan
would be to lay the two side by side, a hundred years apart, and let the reader judge what had changed.

We thought this a fanciful notion, and told him so. But the cloud had moved, and he had no more attention to
spare for us; so we took up our bags and the hat box, and went to look for the train.
"""


@dataclass(frozen=True)
class Photograph:
    resource: str  # the package, then the path inside it
    title: str
    author: str
    licence: tuple[str, str]
    page_url: str = ""
    detail: tuple[int, int, int, int] | None = None  # left, top, right and bottom of a closer view

    def pixels(self) -> Pixels:
        package, _, path = self.resource.partition("/")
        spec = find_spec(package)  # importing the package would take a second
        assert spec and spec.origin
        with Image.open(Path(spec.origin).parent / path) as image:
            return np.asarray(image.convert("RGB"))


TOWER = Photograph(
    "sklearn/datasets/images/china.jpg",
    "Tower of the Summer Palace, Beijing",
    "danielbuechele",
    CC_BY,
    "https://www.flickr.com/photos/danielbuechele/6061409035/",
    (20, 10, 400, 330),
)
DAHLIA = Photograph(
    "sklearn/datasets/images/flower.jpg",
    "Dahlia in flower",
    "vultilion",
    CC_BY,
    "https://www.flickr.com/photos/vultilion/6056698931/",
    (150, 70, 470, 370),
)
COINS = Photograph(
    "skimage/data/coins.png",
    "Greek coins from Pompeii",
    "Brooklyn Museum",
    ("No known copyright restrictions", ""),
    "https://www.brooklynmuseum.org/opencollection/archives/image/51611",
    (120, 10, 380, 160),
)
CAT = Photograph("skimage/data/chelsea.png", "Tabby cat", "Stefan van der Walt", CC0, "", (100, 40, 390, 290))
COFFEE = Photograph(
    "skimage/data/coffee.png", "Cup of coffee", "Rachel Michetti", CC0, "", (130, 5, 460, 340)
)
PHOTOGRAPHER = Photograph(
    "skimage/data/camera.png", "Photographer with his camera", "Lav Varshney", CC0, "", (60, 40, 400, 330)
)
NOT_IN_THE_BOOK = (
    Photograph("skimage/data/rocket.jpg", "Falcon 9 between its lightning towers", "SpaceX", PUBLIC_DOMAIN),
    Photograph("skimage/data/hubble_deep_field.jpg", "Hubble eXtreme Deep Field", "NASA", PUBLIC_DOMAIN),
    Photograph("skimage/data/brick.png", "Brick wall", "CC0Textures", CC0),
    Photograph("skimage/data/gravel.png", "Gravel", "CC0Textures", CC0),
)


def write_photographs(folder: Path) -> None:
    """A folder source: well-named files, and a CSV of their titles and credits.

    It lacks the photographer, so that the book has one illustration with no match.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "credits.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(["file", "title", "author", "licence", "licence_url", "page_url"])
        for photograph in (TOWER, DAHLIA, COINS, CAT, COFFEE, *NOT_IN_THE_BOOK):
            whole = Image.fromarray(photograph.pixels())
            views = {photograph.title: whole}
            if photograph.detail:
                views[f"{photograph.title}, detail"] = whole.crop(photograph.detail)
            for title, image in views.items():
                name = title.lower().replace(",", "").replace(" ", "-") + ".jpg"
                image.save(folder / name, quality=92)
                table.writerow([name, title, photograph.author, *photograph.licence, photograph.page_url])


@dataclass(frozen=True)
class Sample:
    title: str
    pages: Path
    photographs: Path


def write_sample(folder: Path) -> Sample:
    """Write the same book and photographs into `folder` each time."""
    sample = Sample(TITLE, folder / "pages", folder / "photographs")
    write_photographs(sample.photographs)
    sample.pages.mkdir(exist_ok=True)
    face = find_face(*FACES)
    style = Style(face, find_face(FACES[face]) if face else None, size=34, leading=1.32)
    for number, compose in enumerate((_palace, _garden, _town, _coins, _evening, _meadow), 1):
        sheet = Sheet(WIDTH, HEIGHT, style, seed=number)
        compose(sheet)
        Image.fromarray(sheet.finish(grain=1.5).pixels).save(sample.pages / f"page-{number}.jpg", quality=90)
    return sample


def _palace(sheet: Sheet) -> None:
    sheet.heading(TITLE.upper(), 130, scale=1.45)
    sheet.heading("The Summer Palace", 215, scale=1.15, italic=True)
    caption = Wording("The tower of the Summer Palace", "Fig. 1", "From a photograph.", capitals=True)
    sheet.figure(engrave(TOWER.pixels()), Box(120, 310, 960, 740), caption)
    sheet.text(PALACE.split("\n\n"), Box(120, 1085, 960, 545))


def _garden(sheet: Sheet) -> None:
    sheet.running_head("AN AUTUMN GARDEN", 2)
    caption = Wording("A dahlia in flower", "Fig. 2", capitals=True)
    sheet.figure(engrave(DAHLIA.pixels()[20:, 110:520], 720), Box(550, 440, 530, 600), caption)
    sheet.text(GARDEN.split("\n\n"))


def _town(sheet: Sheet) -> None:
    sheet.running_head(TITLE.upper(), 3)
    sheet.heading("An Old Town", 330, scale=1.15, italic=True)
    sentences = PROSE["en"].splitlines()
    sheet.text((" ".join(sentences[first : first + 4]) for first in (0, 4, 8)), Box(120, 420, 960, 1140))


def _coins(sheet: Sheet) -> None:
    caption = Wording("Greek coins from Pompeii", "Plate I", "From a photograph.", capitals=True)
    sheet.figure(engrave(COINS.pixels(), 1400), Box(120, 300, 960, 1200), caption, rotation=90)


def _evening(sheet: Sheet) -> None:
    sheet.running_head("A WET EVENING", 5)
    cat, coffee = (
        Wording("A tabby cat", "Fig. 3", capitals=True),
        Wording("A cup of coffee", "Fig. 4", capitals=True),
    )
    sheet.figure(engrave(CAT.pixels(), 760), Box(120, 300, 560, 460), cat)
    sheet.figure(engrave(COFFEE.pixels(), 760), Box(520, 915, 560, 460), coffee)
    sheet.text(EVENING.split("\n\n"))


def _meadow(sheet: Sheet) -> None:
    sheet.running_head("THE WAY HOME", 6)
    caption = Wording("The photographer with his camera", "Fig. 5", capitals=True, scale=0.7)
    sheet.figure(engrave(PHOTOGRAPHER.pixels(), 960), Box(230, 375, 740, 650), caption)
    sheet.text(MEADOW.split("\n\n"))
