"""What a folder's photographs say of themselves: sidecars, headers and colour profiles."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageCms

from enrich.core.settings import Settings
from enrich.pages import decode_image
from enrich.sources import open_sources
from tests.pages.encodings import encoded
from tests.pages.packages import folder_of, scan
from tests.pages.test_deliveries import garbled

PLAIN = scan(1, width=60)
SIDECAR = """<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:p="http://ns.adobe.com/photoshop/1.0/" p:Headline="Südtor" p:Credit="Archive"/>
</rdf:RDF>"""


def folder(path, cache=None):
    return open_sources([f"folder:{path}"], Settings(), cache)[0]


def credits_in(path, cache=None):
    return {
        each.url.rpartition("/")[2]: (each.title, each.author) for each in folder(path, cache).everything()
    }


def with_iptc(fields):
    records = b"".join(struct.pack(">BBBH", 0x1C, 2, tag, len(text)) + text for tag, text in fields.items())
    block = b"Photoshop 3.0\0" + b"8BIM\4\4\0\0" + struct.pack(">I", len(records)) + records + b"\0"
    return PLAIN[:2] + b"\xff\xed" + struct.pack(">H", len(block) + 2) + block + PLAIN[2:]


@pytest.mark.parametrize(
    ("name", "encoding"), [("a.xmp", "utf-8"), ("a.jpg.xmp", "utf-16"), ("A.XMP", "cp1252")]
)
def test_a_sidecar_goes_before_the_header_and_its_changes_are_noticed(tmp_path, name, encoding):
    root = folder_of(tmp_path / "in", {"a.jpg": with_iptc({5: b"Old"}), name: SIDECAR.encode(encoding)})
    assert credits_in(root, tmp_path / "cache") == {"a.jpg": ("Südtor", "Archive")}
    (root / name).write_text(SIDECAR.replace("Archive", "Museum"), encoding)
    assert credits_in(root, tmp_path / "cache") == {"a.jpg": ("Südtor", "Museum")}


@pytest.mark.parametrize(
    "title", ["Société", "Kölner Dom", "Château d’Ambléon", "Città", "Árbol — Málaga", "Südtor"]
)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "mac-roman", "twice"])
def test_a_headline_is_read_in_any_encoding(tmp_path, title, encoding):
    data = title.encode().decode("latin-1").encode() if encoding == "twice" else title.encode(encoding)
    assert credits_in(folder_of(tmp_path, {"a.jpg": with_iptc({105: data, 110: b"Ours"})})) == {
        "a.jpg": (title, "Ours")
    }


@given(seed=st.integers(0, 10**6), field=st.binary(max_size=40))
def test_a_damaged_sidecar_or_header_loses_no_photograph(tmp_path_factory, seed, field):
    files = {"a.jpg": with_iptc({105: field}), "a.xmp": garbled(SIDECAR, seed)}
    source = folder(folder_of(tmp_path_factory.mktemp("garbled"), files))
    assert len(source.everything()) == 1
    assert all("a.xmp: it is damaged" in problem for problem in source.problems())


def test_a_link_that_leads_nowhere_and_an_empty_sidecar_are_told_of(tmp_path):
    (folder_of(tmp_path, {"a.jpg": PLAIN, "a.xmp": ""}) / "b.jpg").symlink_to(tmp_path / "gone.jpg")
    source = folder(tmp_path)
    assert len(source.everything()) == 1
    assert [problem.removeprefix(f"{tmp_path}/")[:16] for problem in source.problems()] == [
        "b.jpg: this is a",
        "a.xmp: it is dam",
    ]


@pytest.mark.parametrize(("kind", "mode"), [("JPEG", "RGB"), ("PNG", "RGBA"), ("TIFF", "RGB")])
def test_a_colour_profile_is_applied_and_a_bad_one_ignored(kind, mode):
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    red_is_blue = srgb.replace(b"rXYZ", b"____").replace(b"bXYZ", b"rXYZ").replace(b"____", b"bXYZ")
    for profile, seen in ((red_is_blue, (40, 90, 200)), (srgb[:200], (200, 90, 40))):
        data = encoded(Image.new(mode, (32, 32), (200, 90, 40)), kind, icc_profile=profile)
        assert np.abs(decode_image(data, "a", 32)[0, 0] - np.array(seen)).max() <= 3


def test_the_real_samples_give_their_right_results(data):
    awkward = data / "awkward"
    gate = ("The west gate", "Example Archive")
    found = folder(awkward / "xmp-sidecar/in").everything()
    assert [(each.title, each.author, each.licence) for each in found] == [(*gate, "CC BY 4.0")] * 2
    found = credits_in(awkward / "embedded-credits/in")
    assert found["headline-iptc.jpg"] == found["headline-xmp.jpg"] == gate
    assert found["mac-roman.jpg"][0] == found["twice-encoded.jpg"][0] == "Südtor der Abtei"
    assert list(credits_in(awkward / "nas-photographs/in")) == ["gate.jpg"]
    for path in (awkward / "icc-profile/in").iterdir():
        assert np.ptp(decode_image(path.read_bytes(), "", 1600), axis=2).mean() == pytest.approx(43, abs=2)
