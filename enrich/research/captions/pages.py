"""Composed pages with the placings that real books have too seldom, and with look-alikes of captions."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from random import Random

import cv2
import numpy as np

from enrich.core.geometry import Box
from enrich.core.regions import Caption, Kind
from enrich.research.composing.drawings import draw_diagram
from enrich.research.composing.pictures import photograph
from enrich.research.composing.sheet import Composed, Sheet, Side
from enrich.research.composing.typesetting import PROSE, Style, Wording, find_face, paragraphs, set_caption
from index.images import Pixels, resize, to_grey

FACES = (
    ("OldStandard-Regular.ttf", "OldStandard-Italic.ttf"),
    ("EBGaramond12-Regular.otf", "EBGaramond12-Italic.otf"),
    ("LiberationSerif-Regular.ttf", "LiberationSerif-Italic.ttf"),
    ("NotoSerif-Regular.ttf", "NotoSerif-Italic.ttf"),
)
NUMBERS = ("Fig.", "Figure", "Plate", "Abb.", "Tav.", "Pl.", "No.")
CREDITS = ("From a photograph.", "Drawn by the author.", "Fot. Alinari.", "Nach einer Zeichnung.")
ENGRAVERS = ("Merian", "Piranesi", "Bewick", "Doré", "Callot", "Dalziel")
PICTURES = 12


class Composer:
    """One page, of which `seed` decides everything."""

    def __init__(self, seed: int) -> None:
        self.rng = rng = Random(seed)
        self.language = rng.choice(list(PROSE))
        face, italic = rng.choice(FACES)
        style = Style(find_face(face), find_face(italic), rng.randint(22, 30), rng.uniform(1.1, 1.45))
        self.sheet = Sheet(rng.randint(950, 1150), rng.randint(1350, 1600), style, seed)
        self.frame = self.sheet.frame
        self.captions: dict[Box, Caption] = {}  # those that the sheet did not set itself

    def words(self, least: int, most: int) -> str:
        words = " ".join(paragraphs(self.language, self.rng.randrange(999), 2)).split()
        start = self.rng.randrange(10)
        text = " ".join(words[start : start + self.rng.randint(least, most)]).rstrip(".,")
        return text[0].upper() + text[1:]

    def wording(self, numbered: float = 0.35) -> Wording:
        rng = self.rng
        is_long = rng.random() < 0.2
        capitals = not is_long and rng.random() < 0.4
        return Wording(
            (self.words(10, 26) if is_long else self.words(2, 7)) + rng.choice((".", ".", "")),
            f"{rng.choice(NUMBERS)} {rng.randint(1, 240)}" if rng.random() < numbered else None,
            rng.choice(CREDITS) if rng.random() < 0.2 else None,
            capitals=capitals,
            italic=not capitals and rng.random() < 0.35,
            spacing=0.2 if capitals and rng.random() < 0.25 else 0,
            scale=rng.uniform(0.68, 0.9 if is_long else 1.05),
        )

    def picture(self) -> Pixels:
        return _picture(self.rng.randrange(PICTURES))

    def room(self, least_width: float = 0.55) -> Box:
        x, y, width, height = self.frame
        wide, tall = (
            round(width * self.rng.uniform(least_width, 1)),
            round(height * self.rng.uniform(0.25, 0.45)),
        )
        return Box(
            x + (width - wide) // 2,
            y + self.rng.choice((0, self.rng.randint(0, height - tall))),
            wide,
            tall,
        )

    def put(self, box: Box) -> Box:
        return self.sheet.place(
            Kind.ILLUSTRATION, resize(self.picture(), box.width, box.height), *box[:2]
        ).box

    def write(self, wording: Wording, width: int, centre: float, top: float, *owners: Box) -> Box:
        pixels = set_caption(wording, self.sheet.style, width)
        box = self.sheet.place(Kind.TEXT, pixels, max(0, round(centre - pixels.shape[1] / 2)), round(top)).box
        self.captions |= dict.fromkeys(owners, Caption(box, wording.text, wording.credit, wording.number))
        return box

    def gap(self, most: float = 2.0) -> float:
        return self.sheet.style.size * self.rng.uniform(0.4, most)

    def with_text(self) -> None:
        self.sheet.running_head(self.words(2, 4).upper(), self.rng.randint(2, 300))
        self.sheet.text(paragraphs(self.language, self.rng.randrange(999)))

    def beside(self) -> None:
        side: Side = self.rng.choice(("left", "right", "above"))
        wording = self.wording(numbered=1 if side == "above" else 0.5)
        self.sheet.figure(
            self.picture(), self.room(0.9), replace(wording, scale=min(0.85, wording.scale)), side
        )
        self.with_text()

    def wrapped(self) -> None:
        room = self.room()._replace(width=round(self.frame.width * self.rng.uniform(0.35, 0.55)))
        room = room._replace(x=self.rng.choice((self.frame.x, self.frame.right - room.width)))
        self.sheet.figure(self.picture(), room, self.wording() if self.rng.random() < 0.7 else None)
        self.with_text()

    def shared(self) -> None:
        room, gap = self.room(0.7), round(self.gap(4))
        room = room._replace(y=min(room.y, self.frame.bottom - room.height - 100))
        first = round((room.width - gap) * self.rng.choice((0.5, 0.5, self.rng.uniform(0.3, 0.7))))
        pair = (
            self.put(room._replace(width=first)),
            self.put(Box.from_edges(room.x + first + gap, room.y, room.right, room.bottom)),
        )
        self.write(self.wording(), room.width, room.x + room.width / 2, room.bottom + self.gap(), *pair)
        if self.rng.random() < 0.5:
            self.with_text()

    def grid(self) -> None:
        sides: tuple[Side, ...] = ("below", "below", "above")
        (x, y, width, height), side = self.frame, self.rng.choice(sides)
        for left in (x, x + width // 2 + 15):
            for top in (y, y + height // 2):
                wording = replace(self.wording(0.5), credit=None, scale=0.75)
                self.sheet.figure(
                    self.picture(), Box(left, top, width // 2 - 15, height // 2 - 60), wording, side
                )

    def sideways(self) -> None:
        self.sheet.figure(self.picture(), self.frame, self.wording(), rotation=self.rng.choice((90, 270)))
        if self.rng.random() < 0.5:
            self.sheet.running_head(self.words(2, 4).upper(), self.rng.randint(2, 300))

    def plate(self) -> None:
        """With a caption at any distance or none, and perhaps a running head or a page number."""
        box = self.put(self.frame._replace(height=round(self.frame.height * self.rng.uniform(0.55, 0.82))))
        if self.rng.random() < 0.65:
            wording = replace(self.wording(), scale=self.rng.uniform(0.7, 1.3))
            top = box.bottom + self.gap(self.rng.choice((3, 7)))
            self.write(wording, box.width, box.x + box.width / 2, top, box)
        elif self.rng.random() < 0.6:
            self.sheet.heading(str(self.rng.randint(2, 300)), round(box.bottom + self.gap(4)), 0.9)
        if self.rng.random() < 0.4:
            self.sheet.running_head(self.words(2, 4).upper(), self.rng.randint(2, 300))

    def numbered_above(self) -> None:
        box = self.put(self.room(0.3)._replace(y=self.frame.y + self.rng.randint(100, 450)))
        number = Wording("", f"{self.rng.choice(NUMBERS)} {self.rng.randint(1, 240)}.", scale=0.9)
        self.write(number, box.width, box.x + box.width / 2, box.y - self.sheet.style.size - self.gap(1), box)
        self.with_text()

    def signed_plate(self) -> None:
        """A title, with the engraver's name over one end of it, or a legend in small type under it."""
        rng, size = self.rng, self.sheet.style.size
        box = self.put(self.room(0.7)._replace(y=self.frame.y + rng.randint(0, 200)))
        middle, top = box.x + box.width / 2, box.bottom + self.gap(1)
        if is_signed := rng.random() < 0.5:
            name, end = Wording(rng.choice(ENGRAVERS), scale=0.65), rng.choice((-1, 1))
            top = self.write(
                name, box.width, middle + end * (box.width / 2 - 2 * size), box.bottom + 8
            ).bottom
        title = Wording(self.words(3, 6), capitals=rng.random() < 0.6, scale=rng.uniform(0.9, 1.4))
        printed = self.write(title, box.width, middle, top + self.gap(1.5), box)
        if not is_signed:
            legend = Wording(self.words(6, 24) + ".", scale=rng.uniform(0.65, 0.85))
            centre = middle - rng.choice((0, box.width / 5))
            under = self.write(legend, box.width, centre, printed.bottom + self.gap(2.5))
            self.captions[box] = Caption(Box.around([printed, under]), f"{title.text} {legend.text}")

    def verses(self) -> None:
        """Ragged lines in the type of the body, under a picture that has no caption."""
        rng, style = self.rng, self.sheet.style
        box = self.put(self.room()._replace(y=self.frame.y + rng.choice((0, 100))))
        left, top = box.x + box.width * rng.uniform(0.05, 0.3), box.bottom + self.gap()
        for row in range(rows := rng.randint(3, 5)):
            verse = set_caption(Wording(self.words(3, 6) + rng.choice(("", ",", ".")), scale=1), style, 999)
            self.sheet.place(Kind.TEXT, verse, round(left), round(top + row * style.line_height))
        below = round(top + (rows + 1.5) * style.line_height)
        rest = Box.from_edges(self.frame.x, below, self.frame.right, self.frame.bottom)
        self.sheet.text(paragraphs(self.language, rng.randrange(999)), rest)

    def turned_in_text(self) -> None:
        room = self.frame._replace(y=self.frame.y + 80, height=self.frame.height - self.rng.randint(170, 400))
        self.sheet.figure(self.picture(), room, self.wording(0.7), rotation=self.rng.choice((90, 270)))
        self.with_text()

    def with_legend(self) -> None:
        """A paragraph, or a title over a list of parts, mostly in small type."""
        rng, style, room = self.rng, self.sheet.style, self.room(self.rng.choice((0.45, 0.45, 1)))
        box = self.put(room._replace(x=rng.choice((room.x, self.frame.x)), y=min(room.y, self.frame.y + 300)))
        number, title = f"{rng.choice(NUMBERS)} {rng.randint(1, 99)}.", self.words(3, 7) + "."
        if rng.random() < 0.65:
            entries = [f"{number} {title} {self.words(8, 45)}."]
        else:
            entries = [
                f"{number} {title}",
                *(f"{key}. {self.words(1, 4).lower()}." for key in "abcdefg"[: rng.randint(3, 7)]),
            ]
        self.sheet.style = small = replace(
            style, size=round(style.size * rng.choice((0.75, 0.8, 0.85, 0.9, 1, 1, 1)))
        )
        column = Box(box.x, round(box.bottom + small.size + self.gap(1)), box.width, 9 * small.line_height)
        self.sheet.text(entries, column)
        self.sheet.style = style
        printed = Box.around(it.box for it in self.sheet.finish(0).regions if it.kind is Kind.TEXT)
        self.sheet.place(Kind.TEXT, np.full((printed.height, box.width), 255, np.uint8), box.x, printed.y)
        self.captions[box] = Caption(printed, " ".join(entries))
        if rng.random() < 0.6:
            self.with_text()

    def titled_inside(self) -> None:
        room = self.room(0.8)._replace(y=self.frame.y, height=self.frame.height // 2)
        plan = np.full((room.height - 8, room.width - 8), 255, np.uint8)
        is_at_foot, band = self.rng.random() < 0.5, room.height // 3
        plan[20:-band, 20:-20] = resize(self.picture(), plan.shape[1] - 40, len(plan) - band - 20)
        box = self.sheet.place(
            Kind.ILLUSTRATION, np.pad(plan if is_at_foot else plan[::-1], 4), *room[:2]
        ).box
        wording = Wording(
            self.words(3, 5), capitals=self.rng.random() < 0.7, scale=self.rng.uniform(0.8, 1.3)
        )
        centre = box.x + box.width * self.rng.uniform(0.35, 0.65)
        self.write(
            wording, box.width * 2 // 3, centre, (box.bottom - band if is_at_foot else box.y) + 30, box
        )
        self.with_text()

    def titled_in_corner(self) -> None:
        """A few short lines in a bare corner of the picture. They yield to a caption printed below."""
        rng, size = self.rng, self.sheet.style.size
        room = self.room(0.5)._replace(y=self.frame.y + rng.choice((0, 150)), height=rng.randint(450, 800))
        wording = replace(self.wording(0), text=self.words(2, rng.choice((3, 5, 14))), credit=None, spacing=0)
        wording = replace(wording, scale=rng.choice((0.65, 0.7, 0.8, 1, 1.3)))
        measure = round(room.width * rng.choice((0.3, 0.35, 0.45, 0.75)))
        tall, wide = set_caption(wording, self.sheet.style, measure).shape[:2]
        x = round((room.width - wide) * rng.choice((0.03, 0.5, 0.97)))
        y = max(0, round((room.height - tall) * rng.choice((0.08, 0.97, 1))))
        picture = resize(self.picture(), room.width, room.height)
        labels = [
            Box(rng.randrange(room.width - 130), rng.randrange(room.height - 30), 130, 24)
            for _ in range(rng.choice((0, 0, 3, 8)))
        ]
        labels = [it for it in labels if not it.intersection(Box(x, y, wide, tall).grown(2 * size)).area]
        for bare in (Box(x, y, wide, tall).grown(size * rng.uniform(0.7, 2)), *labels):
            picture[bare.slices] = 255
        box = self.sheet.place(Kind.ILLUSTRATION, picture, *room[:2]).box
        self.write(wording, measure, box.x + x + wide / 2, box.y + y, box)
        for label in labels:
            self.write(
                Wording(self.words(1, 1), scale=0.6), label.width, box.x + label.x + 65, box.y + label.y
            )
        if (below := rng.random()) < 0.3:
            self.write(self.wording(), box.width, box.x + box.width / 2, box.bottom + self.gap(), box)
        elif below < 0.55:
            self._credit(box, box.bottom + self.gap(1))
        if rng.random() < 0.7:
            self.with_text()

    def credit_between(self) -> None:
        """The credit stands to one side, between the picture and its title or between that and a legend."""
        rng = self.rng
        box = self.put(self.room(0.7)._replace(y=self.frame.y + rng.randint(0, 200)))
        title, middle = replace(self.wording(0.15), credit=None), box.x + box.width / 2
        if rng.random() < 0.6:
            self.write(
                title,
                box.width,
                middle,
                self._credit(box, box.bottom + self.gap(0.7)).bottom + self.gap(1),
                box,
            )
            self.with_text()
            return
        printed = self.write(title, box.width, middle, box.bottom + self.gap(), box)
        foot, texts = self._credit(box, printed.bottom + self.gap(0.8)).bottom, [title.text]
        for _ in range(rng.randint(1, 3)):
            texts.append(self.words(8, 24) + ".")
            legend = self.write(Wording(texts[-1], scale=0.7), box.width, middle, foot + self.gap(1.5))
            printed, foot = Box.around([printed, legend]), legend.bottom
        self.captions[box] = Caption(printed, " ".join(texts), number=title.number)

    def _credit(self, figure: Box, top: float) -> Box:
        credit = Wording(self.rng.choice(CREDITS), italic=self.rng.random() < 0.5, scale=0.7)
        centre = figure.x + figure.width / 2 + self.rng.choice((-1, 1)) * (figure.width / 2 - 110)
        return self.write(credit, figure.width, centre, top)

    def headed(self) -> None:
        """A woodcut under a chapter's heading, or a headpiece over one."""
        room, size = self.room(), self.sheet.style.size
        room = room._replace(y=min(room.y + 4 * size, self.frame.bottom - room.height - 6 * size))
        box, scale = self.put(room), self.rng.uniform(1.0, 1.5)
        if self.rng.random() < 0.8:
            title = self.words(2, 5)
            self.sheet.heading(
                self.rng.choice((title, title.upper())),
                round(box.y - 1.3 * scale * size - self.gap(self.rng.choice((1, 2)))),
                scale,
            )
        else:
            head = self.sheet.heading(
                f"CHAPTER {self.rng.choice(('II', 'IV', 'XI'))}.",
                round(box.bottom + size + self.gap()),
                scale,
            )
            self.sheet.heading(self.words(2, 4).upper(), round(head.bottom + self.gap(1)), 1.0)
        self.with_text()

    def with_marginal_notes(self) -> None:
        room = self.room()._replace(y=self.frame.y + self.rng.choice((0, 200)))
        box = self.put(room._replace(x=self.rng.choice((room.x, self.frame.right - room.width))))
        scale, width = self.rng.uniform(0.65, 0.85), self.rng.randint(70, 100)
        for top in range(box.y + self.rng.randint(0, 250), self.frame.bottom, self.rng.randint(250, 550)):
            note = Wording(self.words(2, 3) + self.rng.choice((".", "")), scale=scale)
            self.write(note, width, self.frame.right + 50, top)
        self.with_text()

    def finish(self) -> Composed:
        page = self.sheet.finish(grain=4)
        grey = cv2.GaussianBlur(page.pixels[..., 1], (0, 0), self.rng.uniform(0.3, 0.8))
        if self.rng.random() < 0.4:
            grey = np.where(grey > self.rng.uniform(145, 185), 255, 0)
        figures = (replace(it, caption=self.captions.get(it.box, it.caption)) for it in page.illustrations)
        return Composed(np.asarray(grey, np.uint8), tuple(figures))


PLACINGS: tuple[Callable[[Composer], None], ...] = (
    *(Composer.beside, Composer.shared, Composer.plate, Composer.headed, Composer.with_legend) * 2,
    Composer.wrapped, Composer.grid, Composer.sideways, Composer.turned_in_text, Composer.titled_inside,
    *(Composer.signed_plate, Composer.verses, Composer.with_marginal_notes) * 2, Composer.numbered_above,
    *(Composer.titled_in_corner, Composer.headed) * 3, Composer.credit_between, *(Composer.with_legend,) * 2,
)  # fmt: skip


def compose(seed: int) -> Composed:
    """Seeds in a row give every placing in turn."""
    composer = Composer(seed)
    PLACINGS[seed % len(PLACINGS)](composer)
    return composer.finish()


@cache
def _picture(number: int) -> Pixels:
    rng = Random(number)
    return to_grey(photograph(rng) if number % 3 else draw_diagram(rng))
