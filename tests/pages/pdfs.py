"""Writes PDFs object by object, so that PDFium is tested on files that it did not make."""

import io
import struct
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import tifffile
from PIL import Image

from tests.pages.encodings import encoded

Size = tuple[float, float]  # in points

GREY = "/ColorSpace/DeviceGray/BitsPerComponent 8"
BITONAL = "/ColorSpace/DeviceGray/BitsPerComponent 1"


class Pdf:
    def __init__(self) -> None:
        self.objects = [b"<</Type/Catalog/Pages 2 0 R>>", b""]
        self.pages: list[str] = []

    def add(self, entries: str, stream: bytes | None = None) -> str:
        body = f"<<{entries}>>".encode()
        if stream is not None:
            body = f"<<{entries}/Length {len(stream)}>>stream\n".encode() + stream + b"\nendstream"
        self.objects.append(body)
        return f"{len(self.objects)} 0 R"

    def image(self, image: Image.Image, codec: str = "Flate", entries: str | None = None) -> str:
        stream = {
            "Flate": lambda: zlib.compress(image.tobytes(), 1),
            "DCT": lambda: encoded(image, "JPEG", quality=92),
            "JPX": lambda: encoded(image, "JPEG2000"),
            "JBIG2": lambda: jbig2(image),
        }[codec]()
        entries = entries or (BITONAL if image.mode == "1" else GREY)
        return self.add(
            f"/Subtype/Image/Width {image.width}/Height {image.height}{entries}/Filter/{codec}Decode", stream
        )

    def page(self, size: Size, content: str, images: Sequence[str] = (), entries: str = "") -> Self:
        names = "".join(f"/I{index} {image}" for index, image in enumerate(images))
        font = "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Times-Roman>>>>"
        self.pages.append(
            self.add(
                f"/Type/Page/Parent 2 0 R/MediaBox[0 0 {size[0]} {size[1]}]{entries}"
                f"/Resources<</XObject<<{names}>>{font}>>/Contents {self.add('', content.encode())}"
            )
        )
        return self

    def scan(self, size: Size, *layers: str, entries: str = "", then: str = "") -> Self:
        """A page that each of the layers covers."""
        return self.page(size, "".join(covering(size, n) for n in range(len(layers))) + then, layers, entries)

    def write(self, path: Path, trailer: str = "") -> Path:
        path.write_bytes(self.to_bytes(trailer))
        return path

    def to_bytes(self, trailer: str = "") -> bytes:
        self.objects[1] = f"<</Type/Pages/Kids[{' '.join(self.pages)}]/Count {len(self.pages)}>>".encode()
        body, table = b"%PDF-1.7\n", "0000000000 65535 f \n"
        for number, content in enumerate(self.objects, 1):
            table += f"{len(body):010} 00000 n \n"
            body += b"%d 0 obj\n%b\nendobj\n" % (number, content)
        count = len(self.objects) + 1
        end = f"xref\n0 {count}\n{table}trailer<</Size {count}/Root 1 0 R{trailer}>>\n"
        end += f"startxref\n{len(body)}\n%%EOF\n"
        return body + end.encode()


def covering(size: Size, index: int) -> str:
    return f"q {size[0]} 0 0 {size[1]} 0 0 cm /I{index} Do Q "


def jbig2(image: Image.Image) -> bytes:
    """One generic region, coded as Group 4, which JBIG2 allows."""
    ink = image.point(lambda value: 255 - value)
    tiff = encoded(ink, "TIFF", compression="group4", strip_size=1 << 30)
    frame = tifffile.TiffFile(io.BytesIO(tiff)).pages.first
    coded = tiff[frame.dataoffsets[0] :][: frame.databytecounts[0]]
    page = struct.pack(">IIIIBH", *image.size, 0, 0, 0, 0)
    region = struct.pack(">IIIIBB", *image.size, 0, 0, 0, 1) + coded
    segments = enumerate([(48, page), (38, region)])
    return b"".join(struct.pack(">IBBBI", n, kind, 0, 1, len(body)) + body for n, (kind, body) in segments)
