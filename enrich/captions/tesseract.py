"""The one door to Tesseract: a time-out, one thread, and errors that say what to install."""

import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from enrich.errors import OcrError
from index.images import Pixels

TIMEOUT = 120  # seconds; a launch takes well under one, unless the machine is swamped
ONE_LINE = 7  # the page segmentation mode
WORD_LEVEL = "5"  # in Tesseract's table, whose other rows are blocks and lines
NO_LANGUAGES = {"osd", "equ", "snum"}  # packs for orientation, equations and serial numbers


@dataclass(frozen=True)
class ReadWord:
    text: str
    confidence: float  # from 0 to 100


def install_command(pack: str | None = None) -> str:
    """The command that installs Tesseract, or one of its language packs, on this system."""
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
    """The installed packs by Tesseract's names. Raises `OcrError` when Tesseract itself is missing."""
    import pytesseract

    try:
        packs = pytesseract.get_languages()
    except pytesseract.TesseractNotFoundError as error:
        raise _not_installed() from error
    return tuple(sorted(set(packs) - NO_LANGUAGES))


def require_packs(packs: str) -> None:
    """Raise `OcrError` unless each pack of a list such as "deu+frk" is installed."""
    for pack in packs.split("+"):
        if pack not in installed_languages():
            raise OcrError(
                f"Tesseract's language pack {pack!r} is missing. Install it: {install_command(pack)}"
            )


def read_lines(lines: Sequence[Pixels], packs: str) -> list[list[ReadWord]]:
    """The words of each image of one upright line. One launch reads them all, as pages of one TIFF."""
    if not lines:
        return []
    require_packs(packs)
    table = _run([Image.fromarray(line) for line in lines], packs)
    words: list[list[ReadWord]] = [[] for _ in lines]
    for row in table.split("\n"):
        match row.split("\t"):
            case [level, page, *_, confidence, text] if level == WORD_LEVEL and text.strip():
                words[int(page) - 1].append(ReadWord(text.strip(), float(confidence)))
    return words


def _run(images: list[Image.Image], packs: str) -> str:
    import pytesseract

    os.environ["OMP_THREAD_LIMIT"] = "1"  # its threads spin, and cost more than they gain
    options = f"--psm {ONE_LINE} --dpi 300 -c tessedit_do_invert=0 -c tessedit_create_tsv=1"
    try:
        with TemporaryDirectory(prefix="enrich-") as folder:
            path = Path(folder, "lines.tif")
            images[0].save(path, save_all=True, append_images=images[1:])
            return pytesseract.run_and_get_output(str(path), "tsv", packs, options, timeout=TIMEOUT)
    except pytesseract.TesseractNotFoundError as error:
        raise _not_installed() from error
    except pytesseract.TesseractError as error:
        raise OcrError(f"Tesseract failed: {error.message or f'exit status {error.status}'}") from error
    except RuntimeError as error:
        raise OcrError(f"Tesseract gave no answer in {TIMEOUT} seconds.") from error
    except OSError as error:
        raise OcrError(f"Tesseract could not be run: {error.strerror or error}.") from error


def _not_installed() -> OcrError:
    return OcrError(f"Tesseract, which reads the captions, is not installed. Install it: {install_command()}")
