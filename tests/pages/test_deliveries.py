"""EPUBs, Goobi's processes, HathiTrust's packages, OCR files and what file servers leave behind."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from enrich.core.errors import InputError
from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.pages import decode_page
from tests.pages.encodings import encoded
from tests.pages.packages import causes, folder_of, leaf, pdf, scan, series, shown, zipped
from tests.pages.scans import find, read

EPUB = {
    "mimetype": "application/epub+zip",
    "META-INF/container.xml": '<container><rootfile full-path="OPS/b.opf"/></container>',
    "OPS/b.opf": """<package xmlns:dc="dc"><metadata><dc:title>Ely</dc:title><dc:creator>Sweeting</dc:creator>
        <dc:date>1901-05</dc:date></metadata><manifest><item id="a" href="text/a.xhtml"/>
        <item id="z" href="text/z%20z.xhtml"/><item id="m" href="img/m.jpg"/></manifest>
        <spine page-progression-direction="rtl"><itemref idref="z"/><itemref idref="m"/><itemref idref="a"/>
        </spine></package>""",
    "OPS/text/z z.xhtml": '<html><body>&nbsp;<img src="../img/z.jpg"/><img src="https://x.example/1.jpg"/>',
    "OPS/text/a.xhtml": '<html><svg><image xlink:href="../img/A.jpg"/></svg><img src="../img/z.jpg"/></html>',
    "OPS/img/z.jpg": scan(1),
    "OPS/img/m.jpg": scan(2),
    "OPS/img/a.jpg": scan(3),
    "OPS/img/logo.jpg": scan(9),
}
GOOBI = """<mets xmlns:g="goobi"><dmdSec><g:metadata name="TitleDocMain">Ely</g:metadata>
    <g:metadata name="PublicationYear">1901</g:metadata><g:metadata name="Author" type="person">
    <g:lastName>Sweeting</g:lastName><g:firstName>W. D.</g:firstName></g:metadata>
    <g:metadata name="shelfmarksource">8 Arch 12</g:metadata></dmdSec>
    <fileGrp><file ID="a"><FLocat href="file:///opt/7/images/ely_media/00000002.tif"/></file>
    <file ID="b"><FLocat href="00000001.tif"/></file></fileGrp><structMap TYPE="PHYSICAL">
    <div TYPE="page" ORDERLABEL="5"><fptr FILEID="a"/></div>
    <div TYPE="page" ORDERLABEL="uncounted"><fptr FILEID="b"/></div></structMap></mets>"""
HOCR = """<html><body><div class='ocr_page' title='image "a"; bbox 0 0 1200 1600'><span class='ocr_line'>
    <span class='ocrx_word' title='bbox 200 400 300 440; x_wconf 9'><b>Église</b></span></span></div>"""
WORD = Word("Église", Box(100, 200, 50, 20))


def alto(unit, per_pixel, prefix=""):
    box = zip(("HPOS", "VPOS", "WIDTH", "HEIGHT"), WORD.box, strict=True)
    place = " ".join(f'{prefix}{name}="{value * per_pixel}"' for name, value in box)
    return f"""<alto xmlns:a="alto"><Description><MeasurementUnit>{unit}</MeasurementUnit></Description>
        <Page><String {prefix}CONTENT="Église" {place}/></Page></alto>"""


@pytest.mark.parametrize("name", ["ely.epub", "."])
def test_an_epub_is_read_in_the_order_of_its_spine(tmp_path, name):
    contents = find(folder_of(tmp_path, {"ely.epub": zipped(EPUB)}) / name)
    assert (shown(contents), [page.number for page in contents.pages]) == ([1, 2, 3], [1, 2, 3])
    details = contents.title, contents.author, contents.year, contents.viewing_direction
    assert (details, contents.problems) == (("Ely", "Sweeting", "1901", "right-to-left"), ())


def test_an_epub_beside_the_same_book_as_a_pdf_is_passed_over(tmp_path):
    contents = find(folder_of(tmp_path, {"ely.epub": zipped(EPUB), "ely.pdf": pdf(4, 5)}))
    assert (shown(contents), contents.problems) == ([4, 5], ())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"META-INF/encryption.xml": '<e><CipherReference URI="OPS/img/z.jpg"/></e>'}, "copy protection"),
        ({"OPS/text/a.xhtml": '<img src="gone.jpg"/>'}, "such as 'gone.jpg'"),
        ({"META-INF/container.xml": "<container/>"}, "no list of its contents"),
        ({"OPS/b.opf": "<package"}, "b.opf: its XML is wrong"),
    ],
)
def test_an_epub_that_is_locked_or_incomplete_says_so(tmp_path, change, cause):
    contents = find(folder_of(tmp_path, {"ely.epub": zipped(EPUB | change)}))
    [problem] = contents.problems
    assert bool(contents.pages) == (cause != "copy protection")
    assert "ely.epub" in str(problem) and cause in str(problem)


def test_a_goobi_process_gives_its_order_labels_details_and_masters(tmp_path):
    files = {
        "meta.xml": GOOBI,
        "ocr/ely_txt/00000001.txt": "words",
        "ocr/ely_alto/00000002.xml": alto("pixel", 1),
    }
    files |= series("images/master_ely_media/{:08}.jpg") | series("images/ely_media/{:08}.jpg", width=300)
    contents = find(folder_of(tmp_path, files))
    assert (shown(contents), [page.label for page in contents.pages]) == ([2, 1], ["5", None])
    assert (contents.title, contents.author, contents.year) == ("Ely", "Sweeting, W. D.", "1901")
    assert contents.shelfmark == "8 Arch 12"
    assert [(page.width, page.words) for page in read(tmp_path)] == [(600, (WORD,)), (600, ())]


@pytest.mark.parametrize(
    ("label", "kept"),
    [("IMAGE_ON_PAGE, UNTYPICAL_PAGE", False), ("BLANK", False), ("XIV", True), ("Pl. 2", True)],
)
def test_a_hathitrust_package_gives_its_words_and_takes_no_tag_for_a_page_number(tmp_path, label, kept):
    mets = f"""<mets><fileGrp><file ID="i"><FLocat href="1.jpg"/></file></fileGrp>
        <fileGrp><file ID="o"><FLocat href="coordinates.html"/></file></fileGrp>
        <structMap><div TYPE="page" LABEL="{label}"><fptr FILEID="i"/><fptr FILEID="o"/></div></structMap>
        </mets>"""
    [page] = find(folder_of(tmp_path, {"v.mets.xml": mets, "1.jpg": scan(1), "coordinates.html": HOCR})).pages
    assert (page.label, decode_page(page.load()).words) == (label if kept else None, (WORD,))


@pytest.mark.parametrize(
    ("name", "text", "dpi", "words"),
    [
        ("p1.xml", alto("mm10", 254 / 400), 400, (WORD,)),
        ("p1.xml", alto("inch1200", 8), 150, (WORD,)),
        ("p1.xml", alto("pixel", 1, prefix="a:"), 72, (WORD,)),
        ("p1.xml", alto("mm10", 254 / 400), 72, ()),
        ("hocr/p1.hocr", HOCR, 72, (WORD,)),
    ],
    ids=["mm10", "inch1200", "prefixed", "no true resolution", "hOCR"],
)
def test_words_are_placed_rightly_in_any_unit_or_not_at_all(tmp_path, name, text, dpi, words):
    [page] = read(folder_of(tmp_path, {name: text, "p1.jpg": encoded(leaf(1), "JPEG", dpi=(dpi, dpi))}))
    assert [word.text for word in page.words] == [word.text for word in words]
    assert all(word.box.iou(WORD.box) > 0.85 for word in page.words)


def test_recycle_bins_and_snapshots_hold_no_pages(tmp_path):
    bins = (
        "#recycle @Recycle $RECYCLE.BIN RECYCLER #snapshot @Recently-Snapshot ~snapshot .Trash-1 lost+found"
    )
    files = {
        f"{name}/p0.jpg": scan(9)
        for name in [*bins.split(), "@GMT-2024.01.01-00.00.00", "Network Trash Folder"]
    }
    files |= {"#1/p1.jpg": scan(1), "snapshots/p2.jpg": scan(2)}
    for place in (folder_of(tmp_path / "a", files), folder_of(tmp_path / "b", {"b.zip": zipped(files)})):
        assert shown(find(place)) == [1, 2]


def test_a_link_to_a_folder_that_is_gone_is_told_of(tmp_path):
    (folder_of(tmp_path, series("p{}.jpg")) / "plates").symlink_to(tmp_path / "unmounted")
    assert causes(find(tmp_path), tmp_path)[0].startswith("plates: this is a link to something that is not")


def garbled(text, seed):
    """With stretches cut out, repeated, or replaced by what upsets parsers."""
    rng, data = random.Random(seed), bytearray(text.encode())
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        odd = [b"", b"<", b'"', b"\0", b"\xff", b"9" * 30, b"-1", b"../", b"%00", b"&#0;", b"<!--", data[:40]]
        data[start : start + rng.choice([0, 1, 5, 40, 1000])] = rng.choice(odd)
    return bytes(data)


PACKAGES = [
    EPUB,
    {"meta.xml": GOOBI, **series("images/ely_media/{:08}.jpg", width=60)},
    {"p1.html": HOCR, "p1.jpg": scan(1, width=60)},
    {"p1.xml": alto("mm10", 1), "p1.jpg": encoded(leaf(1).resize((60, 80)), "JPEG", dpi=(300, 300))},
]


@pytest.mark.parametrize("files", PACKAGES, ids=["EPUB", "Goobi", "hOCR", "ALTO"])
@given(seed=st.integers(0, 10**6))
def test_damaged_records_end_in_pages_or_a_clear_error(tmp_path_factory, files, seed):
    name = random.Random(seed).choice([name for name, content in files.items() if isinstance(content, str)])
    folder = folder_of(
        tmp_path_factory.mktemp("garbled"), {"b.zip": zipped(files | {name: garbled(files[name], seed)})}
    )
    contents = find(folder / "b.zip")
    assert contents.pages or contents.problems
    assert all(isinstance(problem, InputError) and "b.zip" in str(problem) for problem in contents.problems)
    assert all(decode_page(page.load()).width for page in contents.pages)


def test_the_real_samples_give_their_right_results(data):
    folder = data / "awkward"
    for name, labels in (
        ("epub", [None, None]),
        ("goobi-process", ["5", None]),
        ("hathi-package", ["36", None]),
    ):
        contents = find(folder / name / "in")
        assert (contents.title, contents.problems) == ("Two Plates", ())
        pages = [(ref.label, decode_page(ref.load()).width) for ref in contents.pages]
        assert pages == list(zip(labels, (1131, 1157), strict=True))
    assert all(page.words for page in read(folder / "hathi-package/in"))
    for sample in (folder / "alto-units/in").iterdir():
        first = read(sample)[0].words[0]
        assert (first.text, *first.box[:2]) == ("CLOISTERS", 260, 1493)
    assert len(find(folder / "nas-scans/in").pages) == 1
