"""Why an input cannot be read: the limits on inputs, and one line for the user that starts with the file."""

import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from lzma import LZMAError

from enrich.core.errors import InputError
from enrich.core.plurals import counted

EMPTY = "the file is empty. Replace it and run the same command again."
DAMAGED = "the file is cut short or damaged. Replace it and run the same command again."
PARTLY_LOST = (
    "the file is cut short or damaged, so pages may be missing. Replace it and run the same command again."
)
PASSWORD = "the file is locked with a password. Save a copy without one."
FORBIDDEN = "permission to read it is denied. Unlock it and run the same command again."

MAX_GREY_PIXELS = 1_000_000_000  # decoded at a byte each; a 2,400 dpi quarto has 640 million
MAX_COLOUR_PIXELS = 400_000_000  # decoded at four bytes each
MAX_PHOTOGRAPH_PIXELS = 250_000_000  # above any camera's
MAX_PAGES = 20_000  # in one file or manifest
MAX_UNPACKED_BYTES = 2_000_000_000  # one encoded page, or one file in an archive: either is held whole
MAX_ARCHIVE_BYTES = 80_000_000_000  # an archive and those inside it, unpacked; a book of masters has 50 GB
MAX_ARCHIVE_FILES = 100_000
MAX_ARCHIVE_DEPTH = 3  # a download that holds a bag, which holds a ZIP of images
MAX_PACKING_RATIO = 100  # scans pack to a half, and plain bitonal ones to a twentieth
RATIO_STRETCH_BYTES = 200_000_000  # over less than this, blank pages may well pack tighter
MAX_MANIFEST_BYTES = 100_000_000  # a IIIF manifest, or a METS or other XML file
MAX_TILES = 1024  # requests for one page from a IIIF server
MAX_DOWNLOAD_BYTES = 256_000_000  # one page from a IIIF server

# Larger pages are reduced to this. It leaves a quarto 350 dpi and a folio 240, which reads six-point type.
WORKING_PIXELS = 16_000_000
WORKING_SIDE = 16_000  # OpenCV warps and Tesseract reads nothing over 32,767


class UnreadableError(Exception):
    """A cause, raised by code that does not know the file's name. `reading` adds that."""


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn whatever goes wrong with a file into an InputError that names it."""
    try:
        yield
    except UnreadableError as error:
        raise InputError(f"{name}: {error}") from error
    except (zipfile.BadZipFile, zlib.error, LZMAError, EOFError) as error:
        raise InputError(f"{name}: {DAMAGED}") from error
    except MemoryError as error:
        raise InputError(f"{name}: there is not enough memory to read it. Try fewer --jobs.") from error
    except OSError as error:
        raise InputError(f"{name}: {cause_of(error)}") from error


class Problems(list[InputError]):
    """What could not be read, while the rest goes on."""

    def add(self, name: str, cause: str) -> None:
        self.append(InputError(f"{name}: {cause}"))

    def add_missing(self, name: str, listed: Sequence[str]) -> None:
        if listed:
            lack = f"it lists {counted(len(listed), 'file')} that the package lacks, such as {listed[0]!r}"
            self.add(name, f"{lack}. Fetch it again and run the same command.")

    @contextmanager
    def noting(self, name: str) -> Iterator[None]:
        try:
            with reading(name):
                yield
        except InputError as error:
            self.append(InputError(*error.args))  # without the traceback, which holds the file's bytes


def cause_of(error: OSError) -> str:
    if isinstance(error, PermissionError):
        return FORBIDDEN
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return "there is no such file or folder."
    return f"it cannot be read: {error.strerror}." if error.strerror else DAMAGED


def working_size(width: int, height: int) -> tuple[int, int]:
    """Return the size at which a page is worked on."""
    factor = min(1, (WORKING_PIXELS / (width * height)) ** 0.5, WORKING_SIDE / max(width, height))
    return max(1, round(width * factor)), max(1, round(height * factor))


def check_pixels(width: int, height: int, limit: int) -> None:
    if width * height > limit:
        raise UnreadableError(
            f"{width:,} × {height:,} pixels is over the limit of {limit // 10**6:,} million. "
            "Save it at a lower resolution."
        )


def check_page_count(count: int) -> None:
    if count > MAX_PAGES:
        raise UnreadableError(f"it has more pages than the limit of {MAX_PAGES:,}. Split it into volumes.")


def check_bytes(size: int, limit: int = MAX_UNPACKED_BYTES) -> None:
    if size > limit:
        raise UnreadableError(f"{size / 10**6:,.0f} MB is over the limit of {limit // 10**6:,} MB.")
