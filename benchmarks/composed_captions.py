"""Pages composed to try the reading of captions: five languages, every placing, and worn, tilted scans."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import cv2
import numpy as np

from enrich.composing.prose import paragraphs
from enrich.composing.sheet import Composed, Sheet
from enrich.composing.typesetting import Style, Wording, find_face
from enrich.geometry import Box
from index.images import Pixels

ROMAN = (
    ("OldStandard-Regular.ttf", "OldStandard-Italic.ttf"),
    ("EBGaramond12-Regular.otf", "EBGaramond12-Italic.otf"),
    ("LiberationSerif-Regular.ttf", "LiberationSerif-Italic.ttf"),
    ("NotoSerif-Regular.ttf", "NotoSerif-Italic.ttf"),
    ("DejaVuSerif.ttf", "DejaVuSerif-Italic.ttf"),
)
BLACKLETTER = (("Blankenburg_UNZ1A.ttf", "Blankenburg_UNZ1A.ttf"),)


@dataclass(frozen=True)
class Edition:
    """What the pages of one language say. Each caption is a subject followed by a place."""

    language: str
    head: str
    numbers: str
    subjects: str
    places: str
    credits: str
    faces: Sequence[tuple[str, str]] = ROMAN

    def wording(self, chance: random.Random) -> Wording:
        subject, place, number, credit = (
            chance.choice(choices.split("|"))
            for choices in (self.subjects, self.places, self.numbers, self.credits)
        )
        capitals = self.faces is ROMAN and chance.random() < 0.45
        return Wording(
            f"{subject} {place}",
            f"{number} {chance.randint(1, 240)}" if chance.random() < 0.6 else None,
            credit if chance.random() < 0.4 else None,
            capitals=capitals,
            italic=not capitals and chance.random() < 0.3,
            spacing=0.25 if chance.random() < (0.3 if capitals else 0.05) else 0,
            scale=chance.uniform(0.7, 0.95),
        )


GERMAN = Edition(
    "de",
    "Die Baukunst des Mittelalters",
    "Fig.|Abb.|Tafel",
    "Das südliche Portal|Kreuzgang und Brunnenhaus|Säulen der Krypta|Die Kanzel|Gewölbe über dem Chor",
    "des Domes zu Bamberg|im Kloster Maulbronn|des Münsters in Freiburg|der Marienkirche zu Lübeck",
    "Nach einer Photographie.|Nach einer Zeichnung des Verfassers.|Aufnahme von 1890.",
)
EDITIONS = {
    "English": Edition(
        "en",
        "Churches of the West",
        "Fig.|Plate|Figure",
        "The west doorway|Tomb of a crusader|Wooden roof and lantern|The font|Ruins of the dormitory",
        "at Wells|in Tewkesbury Abbey|of Exeter Cathedral, before the restoration|near Glastonbury",
        "From a photograph.|From a drawing by the author.|Engraved by the author.",
    ),
    "Italian": Edition(
        "it",
        "Le città d'arte",
        "Fig.|Tav.|Tavola",
        "Capitelli dell'atrio|La facciata|Pulpito e scala|Il chiostro grande|Mosaico della cupola",
        "di San Marco a Venezia|del duomo di Orvieto|nella badia di Pomposa|della Santissima Trinità",
        "Da una fotografia.|Fot. Alinari.|Da un disegno dell'autore.",
    ),
    "French": Edition(
        "fr",
        "Les monuments de la France",
        "Fig.|Pl.|Planche",
        "Le portail méridional|Chevet et clocher|Vitraux du chœur|L'escalier d'honneur|Voûte de la crypte",
        "de la cathédrale de Bourges|à Vézelay|du château de Blois|de l'abbaye de Cluny, côté nord",
        "D'après une photographie.|Cliché Neurdein.|Dessin de l'auteur.",
    ),
    "German": GERMAN,
    "German in Fraktur": replace(GERMAN, faces=BLACKLETTER),
    "Spanish": Edition(
        "es",
        "Recuerdos de España",
        "Fig.|Lám.|Lámina",
        "La puerta del perdón|Ábside y campanario|Sillería del coro|El patio mayor|Bóveda del crucero",
        "de la catedral de León|en Santo Domingo de Silos|del alcázar de Segovia|de Nuestra Señora, Logroño",
        "De una fotografía.|Fot. Laurent.|Dibujo del autor.",
    ),
}
# Few of these words are in the lexicon that mends readings, and some lie a letter from one that is.
OTHER_SUBJECTS = """Male and female stag beetle|Boiler of the Rocket|A fisherman mending his nets
|Wild boar at bay|Seed pods of the horse chestnut|Lord Byron at Ravenna|Hauling timber in Oregon
|The last load of hay|Steam plough and harrow|Crab pots on the quay|Mount Cook from Lake Pukaki
|Tone poems by Liszt|Bull terrier and cats|Wool combers at work|Power loom with jacquard
|Pearl divers off Ceylon"""
WORN_LEVELS = (105, 135)  # thresholds at which a bitonal scan loses the hairlines

Say = Callable[[], Wording]
Draw = Callable[[], Pixels]


def _lay_out(sheet: Sheet, placing: str, picture: Draw, say: Say, top: int) -> None:
    x, y, width, height = sheet.frame
    wide, half = Box(x + 60, top, width - 120, 640), width // 2 - 25
    match placing:
        case "below" | "above" | "left" | "right":
            sheet.figure(picture(), wide, say(), placing)
        case "none":
            sheet.figure(picture(), wide)
        case "wrapped":
            sheet.figure(picture(), Box(x + (width - half) * (top % 2), top, half, 700), say())
        case "shared":
            sheet.figures([picture(), picture()], Box(x, top, width, 640), say())
        case "sideways":
            sheet.figure(picture(), sheet.frame, say(), rotation=90 if top % 3 else 270)
        case "plate":
            for left, down in ((0, 0), (width - half, 0), (0, height // 2), (width - half, height // 2)):
                sheet.figure(picture(), Box(x + left, y + down, half, height // 2 - 70), say())


PLACINGS = ("below", "wrapped", "above", "sideways", "right", "plate", "shared", "left", "none", "wrapped")


def compose(edition: Edition, pictures: Sequence[Pixels], seed: int) -> Composed:
    """Ten seeds in a row give every placing."""
    chance = random.Random(f"{edition.head} {seed}")
    sheet = Sheet(
        style=Style(*chance.choice(_installed(edition.faces)), size=chance.randint(27, 34)), seed=seed
    )
    placing = PLACINGS[seed % len(PLACINGS)]
    top = chance.choice((sheet.frame.y, chance.randint(400, 900)))
    _lay_out(sheet, placing, lambda: chance.choice(pictures), lambda: edition.wording(chance), top)
    if placing not in ("sideways", "plate"):
        sheet.running_head(edition.head, chance.randint(2, 300))
        sheet.text(paragraphs(edition.language, seed))
    page = sheet.finish(grain=5)
    return replace(page, pixels=_scanned(page.pixels, chance))


def worn_plates(picture: Pixels) -> Iterator[Composed]:
    """Each of the other subjects in roman, capitals and italic, in type that the scan has worn thin."""
    for text, setting in product(OTHER_SUBJECTS.split("|"), ("roman", "capitals", "italic")):
        chance = random.Random(f"{text} {setting}")
        sheet = Sheet(1000, 1000, Style(*chance.choice(_installed(ROMAN)), size=chance.randint(24, 32)))
        wording = Wording(text.strip(), capitals=setting == "capitals", italic=setting == "italic")
        sheet.figure(picture, sheet.frame, wording)
        page = sheet.finish(grain=6)
        grey = cv2.GaussianBlur(page.pixels[..., 1], (0, 0), 0.7)
        yield replace(page, pixels=np.where(grey > chance.uniform(*WORN_LEVELS), 255, 0).astype(np.uint8))


def _installed(faces: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    if installed := [pair for pair in faces if all(map(find_face, pair))]:
        return installed
    raise SystemExit(f"The benchmark needs the font {faces[0][0]}. Run scripts/system-packages.")


def _scanned(pixels: Pixels, chance: random.Random) -> Pixels:
    """A little tilted and out of focus, and one time in three bitonal."""
    height, width = pixels.shape[:2]
    tilt = cv2.getRotationMatrix2D((width / 2, height / 2), chance.uniform(-0.4, 0.4), 1)
    grey = cv2.warpAffine(pixels[..., 1], tilt, (width, height), borderMode=cv2.BORDER_REPLICATE)
    grey = cv2.GaussianBlur(grey, (0, 0), chance.uniform(0.3, 0.8))
    if chance.random() < 1 / 3:
        return np.where(grey > chance.uniform(140, 185), 255, 0).astype(np.uint8)
    return np.asarray(grey, np.uint8)
