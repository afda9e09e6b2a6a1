import gzip
import tempfile
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.packages import nested_zip, zip_of_zeros
from enrich.core.errors import InputError
from enrich.pages import decode_page, faults
from tests.pages.packages import causes, folder_of, scan, series, shown, tarred, zipped
from tests.pages.scans import find

PAGES = series("book/p{}.jpg", (10, 2), 150)
PACKERS = {
    "zip": zipped,
    "cbz": lambda files: zipped(files, zipfile.ZIP_STORED),
    "tar": tarred,
    "tar.gz": lambda files: tarred(files, "gz"),
    "tbz2": lambda files: tarred(files, "bz2"),
    "tar.xz": lambda files: tarred(files, "xz"),
}


def packed(files, *suffixes):
    """Innermost first."""
    for suffix in suffixes:
        files = {f"a.{suffix}": PACKERS[suffix](files)}
    return files


@pytest.mark.parametrize("outer", PACKERS)
@pytest.mark.parametrize("inner", [(), ("zip",), ("tar.gz", "tar")])
def test_pages_count_through_an_archive_and_those_inside_it(inner, outer, tmp_path):
    path = folder_of(tmp_path, packed(PAGES, *inner, outer)) / f"a.{outer}"
    for contents in (find(path), find(tmp_path), find(path.rename(tmp_path / "download"))):
        assert [ref.number for ref in contents.pages] == [1, 2]
    assert (shown(contents), contents.problems) == ([2, 10], ())


def test_a_page_in_a_tar_has_the_key_of_its_unpacked_file(tmp_path):
    folders = folder_of(tmp_path / "a", PAGES), folder_of(tmp_path / "b", packed(PAGES, "tar.gz"))
    first, second = ([ref.key for ref in find(folder).pages] for folder in folders)
    assert first == second


@pytest.mark.parametrize("suffix", ["zip", "tar.gz"])
def test_no_name_in_an_archive_reaches_the_disk(suffix, tmp_path, monkeypatch):
    (temporary := tmp_path / "a" / "temporary").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.chdir(temporary)
    files = {"../1.jpg": scan(1), f"{tmp_path}/2.jpg": scan(2), "../../inner.zip": zipped(PAGES)}
    folder_of(tmp_path / "a", packed(files, suffix))
    before = set(tmp_path.rglob("*"))
    assert sorted(shown(contents := find(tmp_path / "a"))) == [1, 2, 2, 10]
    assert contents.pages and set(tmp_path.rglob("*")) == before


def test_a_link_is_followed_only_inside_its_archive(tmp_path):
    outside = folder_of(tmp_path, {"private.jpg": scan(9)}) / "private.jpg"
    folder_of(tmp_path, packed({"b/1.jpg": scan(1), "b/2.jpg": "1.jpg", "b/3.jpg": str(outside)}, "tar"))
    contents = find(tmp_path / "a.tar")
    assert shown(contents) == [1, 1]
    assert causes(contents, tmp_path) == ["a.tar: b/3.jpg: it is a link to a file outside the archive."]


@pytest.mark.parametrize("spare", [0, 100, 1000])
def test_a_tar_that_is_cut_short_gives_its_whole_pages_and_says_so(spare, tmp_path):
    data = tarred(series("{}.jpg"))
    contents = find(folder_of(tmp_path, {"a.tar": data[: data.index(b"2.jpg") + spare]}))
    assert shown(contents) == [1]
    assert "a.tar: the file is cut short or damaged, so pages may be missing" in causes(contents, tmp_path)[0]


def test_a_damaged_inner_archive_is_named_and_the_rest_go_on(tmp_path):
    contents = find(folder_of(tmp_path, packed({"1.jpg": scan(1), "more.zip": zipped(PAGES)[:99]}, "zip")))
    assert shown(contents) == [1]
    assert causes(contents, tmp_path)[0].startswith("a.zip: more.zip: the file is cut short")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: nested_zip(50), "nested more than 3 deep"),
        (lambda: nested_zip(4), "nested more than 3 deep"),
        (lambda: zip_of_zeros(100, 10**9, honest=False), "over 100 times its size"),
        (lambda: zip_of_zeros(25, 4 * 10**9, honest=False), "over the limit of 80 GB"),
        (lambda: zipped({"in.zip": zip_of_zeros(100, 10**9, honest=False)}), "over 100 times its size"),
        (lambda: gzip.compress(tarred({"1.tif": bytes(5_000_000)})), "over 100 times its size"),
        (lambda: zipped({"in.tar": tarred({"1.tif": bytes(5_000_000)})}), "over 100 times its size"),
        (lambda: tarred(dict.fromkeys(map(str, range(201)), b"")), "more files than the limit"),
        (lambda: gzip.compress(scan(1)), "no TAR archive"),
    ],
)
def test_an_archive_past_a_limit_is_refused_whole_in_one_line(make, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(faults, "RATIO_STRETCH_BYTES", 2_000_000)
    monkeypatch.setattr(faults, "MAX_ARCHIVE_FILES", 200)
    contents = find(folder_of(tmp_path, {"a": make()}) / "a")
    (problem,) = causes(contents, tmp_path)
    assert not contents.pages and problem.startswith("a: ") and cause in problem


@settings(max_examples=120)
@given(
    layers=st.lists(st.sampled_from(["zip", "cbz", "tar", "tar.gz", "tbz2"]), min_size=1, max_size=4),
    damage=st.lists(st.tuples(st.integers(0, 3), st.integers(-200, 700), st.binary(max_size=4)), max_size=3),
)
def test_any_nesting_and_damage_end_in_pages_or_a_clear_error(tmp_path_factory, layers, damage):
    files = series("{}.png", (1, 2), 6)
    for depth, suffix in enumerate(layers):
        data = bytearray(PACKERS[suffix](files))
        for place, new in (change for at, *change in damage if at == depth):
            data[place : place + len(new) if new else None] = new
        files = {f"a.{suffix}": bytes(data)}
    contents = find(folder := folder_of(tmp_path_factory.mktemp("nested"), files))
    errors = list(contents.problems)
    for ref in contents.pages:
        try:
            decode_page(ref.load())
        except InputError as error:
            errors.append(error)
    assert all(str(error).startswith(str(folder)) for error in errors)
    assert errors or (damage and contents.pages) or len(contents.pages) == 2
