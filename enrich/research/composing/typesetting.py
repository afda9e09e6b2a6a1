"""Text for composed pages: running prose, finding a face, breaking lines and setting them."""

import random
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from index.images import Pixels

PROSE = {
    "en": """The traveller who comes by the old road sees the tower long before he reaches the town.
        It stands on a low hill above the river, and the houses gather closely about its foot.
        Of the first church nothing is left but the crypt and a few courses of the northern wall.
        The nave was rebuilt after the great fire, when the roof fell in and the bells were melted.
        We enter by the porch, which has lost most of the figures that once filled its niches.
        The capitals are carved with leaves and birds, and no two of them are quite alike.
        A narrow stair leads from the transept to the gallery, where the light is best in the morning.
        Much of the glass was broken in the wars, but what remains has been carefully put together.
        On the south side lies the cloister, with a well and an ancient mulberry tree in the middle.
        The market is still held on Saturdays in the square between the fountain and the bridge.
        Those who have an hour to spare should follow the walls as far as the water gate.
        It is not known who built the castle, nor why the work was given up so suddenly.""",
    "it": """Il viaggiatore che arriva dalla strada vecchia vede la torre molto prima di giungere in città.
        Essa sorge sopra un colle presso il fiume, e le case si stringono intorno alla sua base.
        Della prima chiesa non resta che la cripta, con una parte del muro settentrionale.
        La navata fu ricostruita dopo il grande incendio, quando il tetto cadde e le campane si fusero.
        Si entra per il portico, che ha perduto quasi tutte le statue delle sue nicchie.
        I capitelli sono scolpiti con foglie e uccelli, e non ve ne sono due uguali.
        Una scala stretta conduce dal transetto alla galleria, dove la luce è migliore al mattino.
        Nel lato di mezzogiorno si trova il chiostro, con un pozzo e un antico gelso nel mezzo.
        Il mercato si tiene ancora ogni sabato nella piazza tra la fontana e il ponte.
        Non si sa chi abbia fondato il castello, né perché i lavori siano stati interrotti.""",
    "fr": """Le voyageur qui arrive par la vieille route aperçoit la tour bien avant d'atteindre la ville.
        Elle se dresse sur une colline au bord de la rivière, et les maisons se pressent à son pied.
        De la première église il ne reste que la crypte et quelques assises du mur du nord.
        La nef fut rebâtie après le grand incendie, qui fit tomber le toit et fondre les cloches.
        On entre par le porche, qui a perdu la plupart des statues dont ses niches étaient garnies.
        Les chapiteaux sont ornés de feuilles et d'oiseaux, et il n'y en a pas deux pareils.
        Un escalier étroit mène du transept à la galerie, où la lumière est plus belle le matin.
        Au midi se trouve le cloître, avec un puits et un vieux mûrier dans le milieu.
        Le marché se tient encore le samedi sur la place, entre la fontaine et le pont.
        On ne sait pas qui a fondé le château, ni pourquoi les travaux furent abandonnés.""",
    "de": """Wer auf der alten Straße kommt, sieht den Turm schon lange, ehe er die Stadt erreicht.
        Er steht auf einem Hügel über dem Fluß, und die Häuser drängen sich dicht um seinen Fuß.
        Von der ersten Kirche ist nichts geblieben als die Krypta und ein Teil der nördlichen Mauer.
        Das Langhaus wurde nach dem großen Brande neu gebaut, bei dem auch die Glocken schmolzen.
        Man tritt durch die Vorhalle ein, welche die meisten ihrer Figuren verloren hat.
        Die Kapitelle sind mit Blättern und Vögeln geschmückt, und keines gleicht dem andern.
        Eine enge Treppe führt aus dem Querschiff zur Empore, wo das Licht am Morgen am besten ist.
        An der Südseite liegt der Kreuzgang mit einem Brunnen und einem alten Baum in der Mitte.
        Der Markt wird noch immer auf dem Platze zwischen dem Rathaus und der Brücke gehalten.
        Es ist nicht bekannt, wer die Burg gegründet hat und warum der Bau aufgegeben wurde.""",
    "es": """El viajero que llega por el camino viejo ve la torre mucho antes de entrar en la ciudad.
        Se levanta sobre una colina junto al río, y las casas se apiñan a sus pies.
        De la primera iglesia no queda más que la cripta y una parte del muro del norte.
        La nave fue reconstruida después del gran incendio, cuando cayó el techo con las campanas.
        Se entra por el pórtico, que ha perdido casi todas las estatuas de sus hornacinas.
        Los capiteles están labrados con hojas y pájaros, y no hay dos que sean iguales.
        Una escalera estrecha sube desde el crucero a la galería, donde la luz es mejor por la mañana.
        Al mediodía se halla el claustro, con un pozo y un moral muy antiguo en el centro.
        El mercado se celebra todavía los sábados en la plaza, entre la fuente y el puente.
        No se sabe quién fundó el castillo, ni por qué se abandonaron las obras tan pronto.""",
}

Colour = tuple[int, int, int]
Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

CAPTION_SCALE = 0.8  # of the body type
CREDIT_SCALE = 0.68


def paragraphs(language: str = "en", seed: int = 0, count: int = 20) -> list[str]:
    """Paragraphs of three to seven sentences. Twenty fill a page."""
    rng = random.Random(seed)
    sentences = [sentence.strip() for sentence in PROSE[language].splitlines()]
    return [" ".join(rng.sample(sentences, rng.randint(3, 7))) for _ in range(count)]


@dataclass(frozen=True)
class Style:
    """How a book is printed. A face is a font file's name or path; None is Pillow's own."""

    face: str | None = None
    italic: str | None = None  # for credits and running heads; `face` where there is none
    size: int = 28
    leading: float = 1.3
    paper: Colour = (244, 236, 218)
    ink: Colour = (38, 32, 28)

    @property
    def line_height(self) -> int:
        return round(self.size * self.leading)

    def font(self, scale: float = 1.0, italic: bool = False) -> Font:
        return load_font((italic and self.italic) or self.face, round(self.size * scale))


@dataclass(frozen=True)
class Wording:
    """A caption to print: the number, then the text, with the credit on a line of its own."""

    text: str
    number: str | None = None
    credit: str | None = None
    capitals: bool = False
    italic: bool = False
    spacing: float = 0.0  # between letters, as a share of the type size
    scale: float = CAPTION_SCALE


def find_face(*names: str) -> str | None:
    """The first of some font files that the system has."""
    return next((name for name in names if _is_installed(name)), None)


@cache
def _is_installed(name: str) -> bool:
    try:
        ImageFont.truetype(name)
    except OSError:
        return False
    return True


@lru_cache(maxsize=256)
def load_font(face: str | None, size: int) -> Font:
    if face is None:
        return ImageFont.load_default(size)
    return ImageFont.truetype(face, size, layout_engine=ImageFont.Layout.BASIC)


def take_line(words: list[str], font: Font, width: float, spacing: float = 0.0) -> list[str]:
    """Remove from `words` as many as fit in `width`, and at least one."""
    line = [words.pop(0)]
    space, length = text_length(" ", font, spacing), text_length(line[0], font, spacing)
    while words and (length := length + space + text_length(words[0], font, spacing)) <= width:
        line.append(words.pop(0))
    return line


def set_caption(wording: Wording, style: Style, width: int) -> Pixels:
    """The caption in centred lines on white, cut to its ink. A newline in the text breaks the line."""
    text = wording.text.upper() if wording.capitals else wording.text
    text = f"{wording.number}. {text}".strip() if wording.number else text
    lines = _break(text, style.font(wording.scale, wording.italic), width, wording.spacing * style.size)
    lines += _break(wording.credit or "", style.font(CREDIT_SCALE, italic=True), width, 0.0)
    step = round(style.line_height * wording.scale)
    image = Image.new("RGB", (2 * width, step * (len(lines) + 2)), "white")
    draw = ImageDraw.Draw(image)
    for row, (line, font, spacing) in enumerate(lines, 1):
        left = width - text_length(line, font, spacing) / 2
        for piece in line if spacing else [line]:
            draw.text((left, row * step), piece, style.ink, font)
            left += text_length(piece, font, spacing)
    pixels = np.asarray(image)
    rows, columns = np.nonzero(pixels[..., 1] < 255)
    return pixels[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]


def _break(text: str, font: Font, width: int, spacing: float) -> list[tuple[str, Font, float]]:
    lines = []
    for words in map(str.split, text.splitlines()):
        while words:
            lines.append((" ".join(take_line(words, font, width, spacing)), font, spacing))
    return lines


@lru_cache(maxsize=50_000)
def text_length(text: str, font: Font, spacing: float = 0.0) -> float:
    return font.getlength(text) + spacing * len(text)


@lru_cache(maxsize=50_000)
def render_word(word: str, font: Font) -> tuple[Image.Image, int, int]:
    """A word's mask, and its offset from the pen. Rasterising is most of the cost of a composed page."""
    left, top, right, bottom = map(int, font.getbbox(word))
    mask = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(mask).text((-left, -top), word, 255, font)
    return mask, left, top
