"""The one door to Tesseract: its library where that serves, else its command; errors say what to install."""

import io
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from PIL import Image

from enrich.core.errors import OcrError
from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.text.libtesseract import MODE, EngineError, Variables, borrow_engine
from index.images import Pixels

PROGRAM = "tesseract"
TIMEOUT = 120  # seconds; a launch takes well under one, unless the machine is swamped
ONE_LINE: Variables = ((MODE, 7), ("user_defined_dpi", 300), ("tessedit_do_invert", 0))
WHOLE_PAGE: Variables = ((MODE, 3), ("user_defined_dpi", 300))
ORIENTATION_ONLY: Variables = ((MODE, 0), ("user_defined_dpi", 300))
WORD_LEVEL = "5"  # in Tesseract's table, whose other rows are blocks and lines
NO_LANGUAGES = {"osd", "equ", "snum"}  # packs for orientation, equations and serial numbers


@dataclass(frozen=True)
class Orientation:
    turn: int  # the degrees clockwise that set the text upright
    confidence: float  # from 0, with no upper end
    script: str = ""  # as Tesseract calls it: "Latin", "Cyrillic", "Han"


def install_command(pack: str | None = None) -> str:
    """Return the command that installs Tesseract, or one of its language packs, on this system."""
    if sys.platform == "darwin":
        return "brew install tesseract-lang" if pack else "brew install tesseract"
    if sys.platform == "win32":
        fetch = f"curl -LO https://github.com/tesseract-ocr/tessdata_fast/raw/main/{pack}.traineddata"
        return (
            f"{fetch} (in Tesseract's tessdata folder)" if pack else "winget install UB-Mannheim.TesseractOCR"
        )
    if shutil.which("dnf"):
        return f"sudo dnf install tesseract-langpack-{pack}" if pack else "sudo dnf install tesseract"
    if shutil.which("pacman"):
        return f"sudo pacman -S tesseract tesseract-data-{pack or 'eng'}"
    return "sudo apt-get install tesseract-ocr" + (f"-{pack.replace('_', '-')}" if pack else "")


@cache
def installed_languages() -> tuple[str, ...]:
    """Return the installed packs by Tesseract's names. Raises `OcrError` when Tesseract itself is missing."""
    listed = re.findall(r"^\w+$", _run("--list-langs"), re.MULTILINE)
    return tuple(sorted(set(listed) - NO_LANGUAGES))


def available_packs() -> tuple[str, ...]:
    """Return the installed packs, which are none where Tesseract is missing."""
    try:
        return installed_languages() if shutil.which(PROGRAM) else ()
    except OcrError:
        return ()


def require_packs(packs: str) -> None:
    """Raise `OcrError` unless each pack of a list such as "deu+frk" is installed."""
    for pack in packs.split("+"):
        if pack not in installed_languages():
            raise OcrError(
                f"Tesseract's language pack {pack!r} is missing. Install it: {install_command(pack)}"
            )


def read_words(images: Sequence[Pixels], packs: str, variables: Variables = ONE_LINE) -> list[list[Word]]:
    """Return the words of each upright image, in reading order."""
    if not images:
        return []
    require_packs(packs)
    try:
        with borrow_engine(packs, variables) as engine:
            table = engine.table(images)
    except EngineError:
        table = _launch(images, packs, (*variables, ("tessedit_create_tsv", 1)))
    words: list[list[Word]] = [[] for _ in images]
    for row in table.split("\n"):
        match row.split("\t"):
            case [level, page, _, _, _, _, *box, confidence, text] if level == WORD_LEVEL and text.strip():
                words[int(page) - 1].append(Word(text.strip(), Box(*map(int, box)), float(confidence) / 100))
    return words


def detect_orientation(image: Pixels) -> Orientation:
    """Tell which way up some lines are, and in which script. Too few letters give no confidence."""
    if not shutil.which(PROGRAM):
        raise _not_installed()
    try:
        with borrow_engine("osd", ORIENTATION_ONLY) as engine:
            degrees, confidence, script = engine.orientation(image)
    except EngineError:
        degrees, confidence, script = _orientation_by_command(image)
    return Orientation(-degrees % 360, round(confidence, 2), script)  # rounded as the command prints it


def _orientation_by_command(image: Pixels) -> tuple[int, float, str]:
    try:
        report = _launch([image], "osd", ORIENTATION_ONLY)
    except OcrError as error:
        if "Too few characters" not in str(error):
            raise
        report = ""
    found = re.search(
        r"in degrees: (\d+).*Orientation confidence: ([\d.]+).*Script: (\w+)", report, re.DOTALL
    )
    return (int(found[1]), float(found[2]), found[3]) if found else (0, 0.0, "")


def _launch(images: Sequence[Pixels], packs: str, variables: Variables) -> str:
    """Run the command once on all the images, as the pages of one TIFF, and return what it prints."""
    first, *rest = map(Image.fromarray, images)
    first.save(tiff := io.BytesIO(), "TIFF", save_all=True, append_images=rest)
    options = []
    for name, value in variables:  # the command overrides the variable for its mode, unless that is an option
        options += ["--psm", str(value)] if name == MODE else ["-c", f"{name}={value}"]
    return _run("stdin", "stdout", "-l", packs, *options, data=tiff.getvalue())


def _run(*arguments: str, data: bytes = b"") -> str:
    environment = os.environ | {"OMP_THREAD_LIMIT": "1"}  # its threads spin, and cost more than they gain
    try:
        done = subprocess.run(
            [PROGRAM, *arguments], input=data, capture_output=True, env=environment, timeout=TIMEOUT
        )
    except FileNotFoundError as error:
        raise _not_installed() from error
    except subprocess.TimeoutExpired as error:
        raise OcrError(f"Tesseract gave no answer in {TIMEOUT} seconds.") from error
    except OSError as error:
        raise OcrError(f"Tesseract could not be run: {error.strerror or error}.") from error
    if done.returncode:
        message = " ".join(done.stderr.decode(errors="replace").split())
        raise OcrError(f"Tesseract failed: {message or f'exit status {done.returncode}'}")
    return done.stdout.decode(errors="replace").replace("\r\n", "\n")


def _not_installed() -> OcrError:
    return OcrError(
        "Tesseract is not installed. Without it, Fraktur, scripts other than Latin, Chinese and Japanese, "
        f"and a book's running text cannot be read. Install it: {install_command()}"
    )
