"""Rewording the commands' messages for a browser, where there is no command to run and no path to show."""

import errno
import re
import tempfile
from pathlib import Path

from enrich.core.settings import PHOTOGRAPHS
from enrich.library import Library
from enrich.library.jobs import UPLOADS_FOLDER
from enrich.library.repairs import book_source_specs

NO_ROOM = "The server’s disk is full. Ask whoever looks after it to free some space, and try again."
ADVICE = {
    r"\S+: the disk is full( or failing)?\. Free some space and run the same command again\.": NO_ROOM,
    r"\S+ has no room to unpack it\. Unpack it first, or set TMPDIR": (
        "the server has no room to unpack it. Upload its pages unpacked"
    ),
    r"Replace (it|the file) and run the same command again": "Upload a good copy",
    r"Fetch it again and run the same command": "Fetch it again, and upload it",
    r"Run the same command again": "Try again",
    r"run the same command again|then the same command again": "try again",
    r"The same command tries it again": "You can try again",
    r"the same command reads them later": "try again later to read them",
    r"Run `enrich doctor`": "Ask whoever looks after the server to run `enrich doctor`",
    r" Try fewer --jobs\.": "",
    r"--title or --subject": "title or subject",
    r"with --language( \w+)?|--language": "the book’s language",
}
# The folders of an absolute path, which a space, a quotation mark or a source's kind leads up to.
FOLDERS = re.compile(r"""(?:(?<![^\s(“'"])|folder:|file://)(?:/|[A-Za-z]:\\)(?:[^\s/\\]+[/\\])+""")


def for_curators(message: object, library: Library) -> str:
    """Return a message with advice that can be followed in a browser, and with files by their names alone."""
    text = _describe(message) if isinstance(message, OSError) else str(message)
    for home in {library.path, library.path.resolve()}:
        own = rf"(folder:)?{re.escape(str(home))}[/\\]({UPLOADS_FOLDER}|{PHOTOGRAPHS})[/\\]"
        text = re.sub(rf"{own}[^/\\:]+[/\\]|{own}", "", text)  # curators know the paths inside an upload
    for folder in _folders_that_may_hold_spaces(library):
        text = text.replace(str(folder), f"/-/{folder.name}")
    text = FOLDERS.sub("", text)
    for terminal, browser in ADVICE.items():
        text = re.sub(terminal, browser, text)
    return text


def is_out_of_room(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT)


def _describe(error: OSError) -> str:
    if is_out_of_room(error):
        return NO_ROOM
    return f"The server could not read or write a file: {error.strerror or 'its log says why'}."


def _folders_that_may_hold_spaces(library: Library) -> list[Path]:
    specs = {*library.settings.sources, *book_source_specs(library)}
    sources = (Path(spec.removeprefix("folder:")) for spec in specs if spec.startswith("folder:"))
    folders = {library.path, Path.home(), Path(tempfile.gettempdir()), *sources}
    return sorted((each for each in folders if " " in str(each)), key=lambda each: -len(str(each)))
