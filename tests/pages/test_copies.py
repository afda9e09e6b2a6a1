"""Each page once, from its best copy, and never one page fewer."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageFile

from enrich.core.folders import in_reading_order
from enrich.pages.package.copies import NO_ACCIDENT
from tests.pages.encodings import encoded
from tests.pages.packages import causes, folder_of, leaf, pdf, scan, series, shown, tarred, zipped
from tests.pages.scans import find

JP2 = series("guide_jp2/guide_{:04}.jp2", names=(0, 1))
ITEM = {"__ia_thumb.jpg": scan(1, width=180), "guide.pdf": pdf(1, 2), "guide_jp2.zip": zipped(JP2)}
BAG = (
    {"bagit.txt": "BagIt-Version: 1.0", "logo.png": scan(9, "png")}
    | series("data/master/{:04}.tif")
    | series("data/access/{:04}.jpg", width=360)
    | series("data/thumbs/{:04}.jpg", width=150)
)
MASTERS = series("master/{:04}.tif")
# The files, and how the names of those that are chosen end.
KNOWN_BY_NAME = {
    "Internet Archive item": (ITEM | {"guide_meta.xml": "<metadata/>"}, "guide_jp2.zip"),
    "item without records": (ITEM, "guide_jp2.zip"),
    "item with every form": (
        ITEM
        | JP2
        | {"guide_files.xml": "<files/>", "guide_bw.pdf": pdf(1, 2), "guide.epub": "PK", "guide.djvu": "x"}
        | {"guide.gif": scan(1, "gif", 90), "guide_orig_jp2.tar": tarred(series("o/{}.jpg", (1, 2, 3)))},
        (".jp2", "guide_jp2.zip"),
    ),
    "item cut short": (
        {"guide.pdf": pdf(1, 2), "guide_jp2/guide_0000.jp2": scan(1, "jp2")},
        "guide.pdf",
    ),
    "item as a TAR": ({"__ia_thumb.jpg": scan(1, width=180), "guide_jp2.tar": tarred(JP2)}, ".tar"),
    "bag": (BAG, ".tif"),
    "bag in a ZIP": ({"bag.zip": zipped({f"bag/{name}": data for name, data in BAG.items()})}, ".zip"),
    "thumbnails among the pages": (series("{}.png") | series("{}_thumb.jpg", width=150), ".png"),
    "thumbnails of other names": (MASTERS | series("thumbs/x{}.jpg", width=90, names="ab"), ".tif"),
    "a folder for each page": (series("{}/OBJ.tif") | series("{}/TN.jpg", width=150), ".tif"),
    "small cover": ({"d.zip": zipped({"cover.jpg": scan(9, width=240), "i.zip": zipped(MASTERS)})}, ".zip"),
}
KNOWN_BY_PIXELS = {
    "TIFF beside JPEG": (series("{:04}.tif") | series("{:04}.jpg", width=360), ".tif"),
    "the JPEG is larger": (series("{}.tif", width=300) | series("{}.jpg"), ".jpg"),
    "folders named by format": (series("TIFF/{}.tif") | series("JPEG/{:03}.jpg"), ".tif"),
    "folders in Finnish": (series("isot/{}.png") | series("pienet/{}.jpg", width=150), ".png"),
    "a prefix for each set": (series("master/b_{}_m.tif") | series("access/b_{}_a.jpg"), ".tif"),
    "a PDF for each page": (series("{}.png") | {"1.pdf": pdf(1), "2.pdf": pdf(2)}, ".png"),
    "a PDF of all pages": (MASTERS | {"access/whole.pdf": pdf(1, 2)}, ".tif"),
    "a PDF and small images": (series("{}.jpg", width=150) | {"book.pdf": pdf(1, 2)}, ".pdf"),
    "packed and unpacked": (series("b/{}.jpg") | {"b.zip": zipped(series("b/{}.jpg"))}, (".jpg", ".zip")),
    "a finer bitonal copy": (
        series("{}.jpg")
        | {
            f"{n}.tif": encoded(leaf(n).resize((1200, 1600)).point(lambda v: 255 * (v > 128), "1"), "TIFF")
            for n in (1, 2)
        },
        ".jpg",
    ),
}
DIFFERENT_PAGES = {
    "volumes": series("vol1/{}.jpg") | series("vol2/{}.jpg", (3, 4), names=(1, 2)),
    "volumes of two formats": series("a/{}.tif") | series("b/{}.jpg", (3, 4), 300, names=(1, 2)),
    "volumes with copies": series("v1/master/{}.tif")
    | series("v1/access/{}.jpg")
    | series("v2/access/{}.jpg", (3, 4), names=(1, 2)),
    "one name, two pages": series("{}.jpg", (1, 3), names="12") | series("{}.tif", (2, 4), names="12"),
    "one of three is no copy": series("{}.tif", (1, 2, 4), names="123") | series("{}.jpg", (1, 2, 3)),
    "large and small plates": series("large/{}.jpg") | series("small/{}.jpg", (3, 4), 300, names=(1, 2)),
    "a master is missing": series("master/{}.tif", (1, 3, 4)) | series("access/{}.jpg", (1, 2, 3, 4), 300),
    "a PDF of other pages": series("{}.jpg") | {"plates.pdf": pdf(3, 4)},
    "a PDF with a cover sheet": {"a.pdf": pdf(1, 2, 3, 4)} | series("scans/{}.png", (2, 3, 4)),
    "a real cover": {"cover.jpg": scan(1)} | series("p{}.jpg", (2, 3, 4)),
    "Tom Thumb": series("Tom Thumb {}.jpg", (1, 2, 3, 4), 150),
}


@pytest.fixture
def no_decoding(monkeypatch):
    def refuse(image):
        pytest.fail("pixels were decoded")

    def find_without(*inputs):
        with monkeypatch.context() as patch:
            patch.setattr(ImageFile.ImageFile, "load", refuse)
            patch.setattr("enrich.pages.package.copies._miniature", refuse)
            return find(*inputs)

    return find_without


@pytest.mark.parametrize("kind", [*KNOWN_BY_NAME, *KNOWN_BY_PIXELS])
def test_each_page_comes_once_from_its_best_copy(kind, tmp_path, no_decoding):
    files, ending = (KNOWN_BY_NAME | KNOWN_BY_PIXELS)[kind]
    contents = (no_decoding if kind in KNOWN_BY_NAME else find)(folder_of(tmp_path, files))
    assert (shown(contents), contents.problems, len(contents.notices)) == ([1, 2], (), 1)
    assert all(ref.file.endswith(ending) for ref in contents.pages)


@pytest.mark.parametrize("kind", DIFFERENT_PAGES)
def test_pages_that_are_alike_or_alike_in_name_all_stay(kind, tmp_path):
    contents = find(folder_of(tmp_path, DIFFERENT_PAGES[kind]))
    assert (shown(contents), contents.problems) == ([1, 2, 3, 4], ())


def test_identical_pages_of_one_series_all_stay(tmp_path):
    blank = encoded(Image.new("L", (60, 80), 255))
    names = ["1r.png", "1v.png", "2.png", "3.png", "vol2/2.png", "vol3/2.png"]
    assert len(find(folder_of(tmp_path, dict.fromkeys(names, blank))).pages) == len(names)


def test_a_long_run_of_namesakes_needs_no_pixels(tmp_path, no_decoding):
    files = {f"{n}.{suffix}": scan(1, suffix, 30) for n in range(NO_ACCIDENT) for suffix in ("tif", "jpg")}
    assert len(no_decoding(folder_of(tmp_path, files)).pages) == NO_ACCIDENT


def test_one_line_says_what_was_chosen_and_what_was_passed_over(tmp_path, enrich):
    result = enrich("segment", folder_of(tmp_path, BAG), "--no-captions", "--jobs", 1)
    assert (result.exit_code, len(result.stdout.splitlines())) == (0, 2)
    assert result.stderr == (
        f"{tmp_path}: took 2 pages from data/master/*.tif (2). Passed over, as copies or no pages of the "
        "book: data/access/*.jpg (2), data/thumbs/*.jpg (2), logo.png.\n"
    )


def test_files_that_are_named_one_by_one_are_all_read(tmp_path):
    assert shown(find(*sorted(folder_of(tmp_path, series("{}.tif") | series("{}.jpg")).iterdir()))) == [
        1,
        1,
        2,
        2,
    ]


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([(1, 600), (1, 90)], [1]),
        ([(1, 90), (1, 600)], [1]),
        ([(1, 600), (1, 90), (2, 600), (2, 90)], [1, 2]),
        ([(1, 600), (1, 300), (1, 150)], [1]),
        ([(1, 600), (2, 300), (3, 600)], [1, 2, 3]),
    ],
)
def test_a_tiff_s_small_copies_are_no_pages_though_unmarked(sizes, expected, tmp_path):
    first, *rest = (leaf(number).resize((width, width * 4 // 3)) for number, width in sizes)
    first.save(tmp_path / "a.tif", save_all=True, append_images=rest)
    contents = find(tmp_path / "a.tif")
    assert shown(contents) == [ref.number for ref in contents.pages] == expected


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("master/0003.nef", "a camera's raw file"),
        ("master/0003.jxl", "this kind of image"),
        ("master/0003.tif.gz", "a compressed page"),
        ("master/0003.tif.part", "unfinished download"),
        ("master/.0003.tif.icloud", "unfinished download"),
        ("rest.7z", "this kind of archive"),
        ("thumbs/0003.jpg", "only a thumbnail"),
    ],
)
@pytest.mark.parametrize("packed", [False, True])
def test_a_file_that_could_be_a_page_and_is_not_read_is_named(name, cause, packed, tmp_path):
    files = (
        MASTERS
        | series("thumbs/{:04}.jpg", width=90)
        | {name: scan(3, width=90), "master/0001.nef": b"II*\0"}
    )
    contents = find(folder_of(tmp_path, {"a.zip": zipped(files)} if packed else files))
    (problem,) = causes(contents, tmp_path)
    assert len(contents.pages) == 2
    assert f"{name}: " in problem and cause in problem


def test_a_lesser_copy_stands_in_for_a_damaged_master(tmp_path):
    contents = find(folder_of(tmp_path, BAG | {"data/master/0001.tif": b"II*\0\xff\xff\0\0"}))
    assert shown(contents) == [1, 2]
    assert causes(contents, tmp_path)[0].startswith("data/master/0001.tif: the file is cut short")


def test_a_bag_that_lacks_a_listed_page_says_so(tmp_path):
    manifest = "".join(f"d41d8cd9  data/master/{n:04}.tif\r\n" for n in (1, 2, 3))
    contents = find(
        folder_of(tmp_path, BAG | {"manifest-md5.txt": manifest, "bag-info.txt": "Title: A\n  guide"})
    )
    assert contents.title == "A guide"
    assert "lists 1 file that the package lacks, such as 'data/master/0003.tif'" in str(*contents.problems)


@pytest.mark.parametrize(
    "names",
    [
        "Plate IV|Plate V|Plate VIII|Plate IX|Plate X",
        "PlateV|PlateIX|PlateIXa|PlateXL",
        "pl_iv porch|pl_v nave|pl_ix crypt",
        "vol IV/2|vol IV/10|vol IX/1",
        "p-ii|p-v|p-ix|p-1|p-2",
        "Tafel V|Tafel L|Tafel C",
        "fig a|fig b|fig c|fig d|fig i|fig v",
        "cloister|di|nave|Vault",
    ],
)
def test_roman_numerals_count_only_in_a_series(names):
    expected = [f"{name}.jpg" for name in names.split("|")]
    assert in_reading_order(expected[::-1], str) == expected


def test_a_folder_of_plates_is_read_in_roman_order(tmp_path):
    files = series("Plate {}.jpg", (4, 5, 8, 9, 10), 150, names=("IV", "V", "VIII", "IX", "X"))
    assert shown(find(folder_of(tmp_path, files))) == [4, 5, 8, 9, 10]


WORDS = (
    "master thumbs data bagit.txt guide _jp2 _meta.xml mets.xml .pdf .jpg .tif .zip .tar .jp2 _0001 cover "
    "IX v 1 ٣ ² / / . .. \\ __ia_thumb.jpg manifest-md5.txt .part"
)
PIECES = st.sampled_from(WORDS.split()) | st.text(max_size=2)
NAMES = st.lists(PIECES, min_size=1, max_size=5).map("".join)
CONTENTS = st.sampled_from([scan(1, width=30), scan(2, "tif", 60), pdf(1, 2), b"", b"<mets>", zipped({})])


@given(st.dictionaries(NAMES, CONTENTS, max_size=6))
def test_any_names_end_in_pages_or_a_clear_error(tmp_path_factory, files):
    path = folder_of(tmp_path_factory.mktemp("names"), {"a.zip": zipped(files)}) / "a.zip"
    contents = find(path)
    contents.spare_keys()
    assert contents.pages or contents.problems
    assert len({ref.number for ref in contents.pages}) == len(contents.pages)
    assert all(str(line).startswith(str(path)) and "\n" not in str(line) for line in contents.problems)


@given(st.lists(st.integers(1, 9), min_size=1, max_size=6, unique=True), st.data())
def test_however_they_are_named_different_pages_all_stay(tmp_path_factory, numbers, data):
    names = st.tuples(
        st.sampled_from(["", "a/", "b/", "tif/", "small/"]),
        st.sampled_from(["1", "01", "p1", "2"]),
        st.sampled_from(["jpg", "png"]),
    )
    paths = data.draw(st.lists(names, min_size=len(numbers), max_size=len(numbers), unique=True))
    files = {
        f"{d}{stem}.{suffix}": scan(n, suffix, 150)
        for n, (d, stem, suffix) in zip(numbers, paths, strict=True)
    }
    folder = folder_of(tmp_path_factory.mktemp("pages"), files)
    assert {Path(ref.file).relative_to(folder).as_posix() for ref in find(folder).pages} == set(files)
