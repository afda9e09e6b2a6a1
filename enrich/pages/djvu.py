"""DjVu, through DjVuLibre's programs: `djvused` tells of the pages, and `ddjvu` draws one."""

import re
import shutil
import subprocess
import sys
import tempfile
import weakref
from pathlib import Path

from enrich.core.filetypes import Format
from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.pages.faults import (
    DAMAGED,
    MAX_COLOUR_PIXELS,
    UnreadableError,
    check_page_count,
    check_pixels,
    working_size,
)
from enrich.pages.model import TextLayer
from enrich.pages.storage import Stored

TIMEOUT_SECONDS = 120
INSTALL_COMMANDS = {
    "darwin": "`brew install djvulibre`",
    "win32": "`winget install DjVuLibre.DjView`, add its folder to PATH,",
    "linux": "`sudo apt install djvulibre-bin` or `sudo dnf install djvulibre`",
}
SIZE = re.compile(rb"width=(\d+) height=(\d+)(?: rotation=(\d))?")
WORD = re.compile(rb'\(word (\d+) (\d+) (\d+) (\d+)\s+"((?:[^"\\]|\\.)*)"')
ESCAPE = re.compile(rb"\\([0-3][0-7]{2}|.)", re.DOTALL)
FORM_START = 12  # bytes before what a file's stated length counts
BUNDLED = 0x80


def is_index(file: Stored) -> bool:
    """Whether it only lists its pages, which lie beside it as files of their own."""
    head = file.read_at(0, 25) if file.format is Format.DJVU else b""
    return head[12:20] == b"DJVMDIRM" and len(head) == 25 and not head[24] & BUNDLED


class DjvuFile:
    def __init__(self, file: Stored) -> None:
        if is_index(file):  # DjVuLibre would open whatever files it names
            raise UnreadableError("this DjVu file only lists its pages. Name the folder that holds them.")
        if FORM_START + int.from_bytes(file.read_at(8, 4)) > file.size:
            raise UnreadableError(DAMAGED)
        self._path = str(file.on_disk.absolute() if file.on_disk else self._temporary_copy(file))
        found = [
            (int(width), int(height), int(quarters or 0))
            for width, height, quarters in SIZE.findall(_run("djvused", self._path, "-e", "size"))
        ]
        self.sizes = [(h, w) if quarters % 2 else (w, h) for w, h, quarters in found]
        self._turned = {number for number, (*_, quarters) in enumerate(found, 1) if quarters}
        check_page_count(len(found))
        if not found or not all(map(all, self.sizes)):
            raise UnreadableError(DAMAGED)

    def render(self, number: int) -> bytes:
        """Render a page as PNM, at the size that it is worked on."""
        size = self.sizes[number - 1]
        check_pixels(*size, MAX_COLOUR_PIXELS)
        scale = "-subsample=1" if working_size(*size) == size else "-size={}x{}".format(*working_size(*size))
        return _run("ddjvu", "-format=pnm", f"-page={number}", scale, self._path)

    def text_layer(self, number: int) -> TextLayer:
        width, height = self.sizes[number - 1]
        script = f"select {number}; print-txt"
        listing = b"" if number in self._turned else _run("djvused", self._path, "-e", script)
        words = []
        for *edges, quoted in WORD.findall(listing):
            left, bottom, right, top = map(int, edges)  # from the foot of the page
            if text := "".join(filter(str.isprintable, _unescaped(quoted))).strip():
                words.append(Word(text, Box.from_edges(left, height - top, right, height - bottom)))
        return TextLayer(tuple(words), (width, height))

    def _temporary_copy(self, file: Stored) -> Path:
        folder = tempfile.mkdtemp(prefix="enrich-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        (path := Path(folder, "book.djvu")).write_bytes(file.read())
        return path


def _unescaped(quoted: bytes) -> str:
    def plain(escape: re.Match[bytes]) -> bytes:
        code = escape[1]
        return bytes([int(code, 8)]) if len(code) == 3 else b"" if code.isalpha() else code

    return ESCAPE.sub(plain, quoted).decode(errors="ignore")


def _run(*command: str) -> bytes:
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=TIMEOUT_SECONDS)
    except FileNotFoundError as error:
        install = INSTALL_COMMANDS.get(sys.platform, INSTALL_COMMANDS["linux"])
        raise UnreadableError(
            f"DjVu needs DjVuLibre, which is not installed. Run {install} and then the same command again."
        ) from error
    except subprocess.TimeoutExpired as error:
        raise UnreadableError(f"DjVuLibre did not read it in {TIMEOUT_SECONDS} seconds.") from error
    if done.returncode:
        raise UnreadableError(DAMAGED)
    return done.stdout
