import errno
import os
import shutil
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

from benchmarks.killed_add import is_whole
from benchmarks.loopback import Answer, LoopbackServer
from benchmarks.running import ENRICH
from enrich.core.settings import Settings
from enrich.doctor import Health, check_backbone
from enrich.library import Library
from enrich.library.books import require_book
from enrich.library.database import current_version
from enrich.library.illustrations import book_illustrations
from enrich.library.images import image_path, load_descriptions, store_image
from enrich.library.likeness import LikenessIndex
from enrich.library.links import all_links
from enrich.library.pages import book_pages
from enrich.pipeline import library_ranker
from index.networks import Graph, cached_session
from tests.library.surface import RELEASED
from tests.library.test_records import flat
from tests.pages.packages import folder_of, scan

NOBODY = 65534


@pytest.fixture
def first(library):
    return book_illustrations(library, require_book(library, "sample").id)[0]


def test_doctor_finds_nothing_wrong_with_a_sound_library(enrich, library):
    result = enrich("doctor", "--library", library.path)
    assert result.exit_code == 0
    assert {line.split()[0] for line in result.stdout.splitlines()} <= {"ok", "note"}


@pytest.mark.parametrize("kept", [None, 0, 10, 1000])
def test_a_lost_or_damaged_index_still_answers_and_is_repaired(enrich, library, first, kept):
    descriptor = library_ranker(library).search_descriptor
    for file in library.path.glob("indexes/*"):
        file.unlink() if kept is None else file.write_bytes(file.read_bytes()[:kept])
    vector = load_descriptions(library, [first.image.id], [descriptor])[first.image.id][descriptor]

    assert LikenessIndex(library, descriptor).search(vector, 1)[0][0] == first.image.id
    assert "repaired  index" in enrich("doctor", "--library", library.path).stdout
    assert LikenessIndex(library, descriptor).was_readable


def test_doctor_makes_crops_and_folder_photographs_again_and_clears_strays(enrich, library, first):
    crop = image_path(library, first.image.hash)
    crop.unlink()
    image_path(library, all_links(library, first.id)[0].image.hash).write_bytes(b"rot")
    (stray := crop.with_name(".1234.partial")).touch()

    result = enrich("doctor", "--library", library.path)

    assert result.exit_code == 0
    assert "made again: 2" in result.stdout
    assert is_whole(library.path)
    assert not stray.exists()


def test_a_lost_page_is_a_fault_until_its_book_is_added_again(enrich, library, first, sample):
    image_path(library, book_pages(library, first.book_id)[2].image.hash).unlink()

    assert enrich("doctor", "--library", library.path).exit_code == 1
    enrich("add", sample.pages, "--library", library.path, "--source", f"folder:{sample.photographs}")
    assert is_whole(library.path)


def test_doctor_names_a_source_that_cannot_be_used(enrich, tmp_path, sample):
    sources = ("--source", f"folder:{sample.photographs}", "--source", f"folder:{tmp_path}")
    result = enrich("doctor", "--library", tmp_path, *sources)

    assert result.exit_code == 1
    assert [line.split()[0] for line in result.stdout.splitlines()[-2:]] == ["ok", "FAULT"]


def test_a_backup_made_during_writes_is_a_whole_library(enrich, library, tmp_path):
    writer = threading.Thread(target=lambda: [store_image(library, flat(shade)) for shade in range(256)])
    writer.start()
    result = enrich("backup", tmp_path / "copy", "--library", library.path)
    writer.join()

    assert result.exit_code == 0
    assert is_whole(tmp_path / "copy")
    exports = [
        enrich("export", "--format", "jsonl", "--library", p) for p in (library.path, tmp_path / "copy")
    ]
    assert exports[0].stdout == exports[1].stdout != ""
    assert enrich("backup", tmp_path / "copy", "--library", library.path).exit_code == 2


def test_removing_a_book_takes_its_images_but_asks_first_if_it_is_curated(enrich, library, first):
    library.insert("decisions", curator="keeper", summary="Approved", book_id=first.book_id, changes="[]")
    assert enrich("remove", "sample", "--library", library.path).exit_code == 2
    assert "sample" in enrich("books", "--library", library.path).stdout

    assert enrich("remove", "sample", "--library", library.path, "--yes").exit_code == 0

    assert enrich("books", "--library", library.path).stdout == ""
    assert list(library.path.glob("images/*/*")) == []


@pytest.mark.parametrize(
    ("status", "gone", "said"), [(200, False, "1 still there"), (403, True, "1 with no")]
)
def test_only_a_page_that_answers_takes_back_the_mark_gone(enrich, library, first, status, gone, said):
    with LoopbackServer(lambda _: Answer(b"page", status)) as server:
        library.execute("UPDATE candidates SET page_url = ?, gone = 1", [server.origin])
        trusting = {"ENRICH_TRUSTED_HOSTS": "127.0.0.1"}
        result = enrich("doctor", "--library", library.path, "--links", env=trusting)

    assert {link.gone for link in all_links(library, first.id)} == {gone}
    assert said in result.stdout


def test_doctor_forgets_a_lost_image_that_nothing_needs_so_that_backups_succeed(enrich, library, tmp_path):
    store_image(library, unused := flat(7))
    image_path(library, unused.hash).unlink()

    assert enrich("doctor", "--library", library.path).exit_code == 0
    assert enrich("backup", tmp_path / "copy", "--library", library.path).exit_code == 0


def test_doctor_says_what_is_lost_without_tesseract_and_calls_it_no_fault(tmp_path):
    command = [ENRICH, "doctor", "--library", tmp_path]
    result = subprocess.run(command, env={**os.environ, "PATH": ""}, capture_output=True, text=True)
    [note] = (line for line in result.stdout.splitlines() if line.startswith("note      Tesseract"))
    assert (result.returncode, "Fraktur" in note, "text" in note) == (0, True, True)


def test_a_cached_graph_with_other_weights_is_built_again(tmp_path, monkeypatch):
    def build():
        graph = Graph(tmp_path / "unused", quantised=False)
        graph.name(graph.node("Add", "x", np.full(4, 7.0)), "y")
        return graph.serialise({"x": [4]}, {"y": [4]})

    def run():
        return cached_session("trial", build).run(None, {"x": np.zeros(4, np.float32)})[0].tolist()

    def damage():
        path.write_bytes(path.read_bytes().replace(np.float32(7).tobytes(), np.float32(9).tobytes()))

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    path = tmp_path / "enrich" / "trial.onnx"
    assert run() == run() == [7] * 4
    damage()
    assert run() == [7] * 4
    damage()
    assert [finding.health for finding in check_backbone(Settings())][-1] == Health.REPAIRED
    assert not path.exists()


def test_a_model_that_is_cut_short_is_a_fault(enrich, tmp_path):
    (tmp_path / "model.safetensors").write_bytes(b"cut short")
    result = enrich("doctor", "--library", tmp_path, env={"ENRICH_MODEL_DIR": str(tmp_path)})
    assert result.exit_code == 1 and "FAULT     backbone" in result.stdout


def test_a_backup_onto_a_full_disk_names_it_and_can_be_made_again(enrich, library, tmp_path, monkeypatch):
    def fill_the_disk(source, target):
        target.touch()
        if "images" in target.parts:
            raise OSError(errno.ENOSPC, "No space left on device", str(source))

    command = ("backup", tmp_path / "copy", "--library", library.path)
    with monkeypatch.context() as patch:
        patch.setattr("shutil.copyfile", fill_the_disk)
        result = enrich(*command)
    assert (result.exit_code, f"{tmp_path / 'copy'}: the disk is full" in result.stderr) == (1, True)
    assert list((tmp_path / "copy").iterdir()) == []
    (tmp_path / "copy" / "snapshot.partial").touch()  # as a backup that was killed leaves it
    assert enrich(*command).exit_code == 0 and is_whole(tmp_path / "copy")


@contextmanager
def as_a_plain_user():
    """Permissions do not bind root."""
    own = os.geteuid()
    os.seteuid(own or NOBODY)
    try:
        yield
    finally:
        os.seteuid(own)


@pytest.mark.parametrize("version", [1, current_version()])
def test_a_read_only_library_is_listed_exported_and_backed_up(enrich, sample_library, version):
    with TemporaryDirectory() as name:
        (top := Path(name)).chmod(0o777)
        for folder in (top / "open", top / "read only?"):
            if version == 1:
                shutil.unpack_archive(RELEASED / "format-1.zip", folder)
            else:
                shutil.copytree(sample_library, folder)
        for path in (folder, *folder.rglob("*")):
            path.chmod(0o555 if path.is_dir() else 0o444)

        def results(library):
            commands = [["books"], ["export", "--format", "jsonl"], ["backup", f"{library}-copy"]]
            runs = (enrich(*command, "--library", library) for command in commands)
            return [(run.exit_code, run.stdout) for run in runs]

        expected = results(top / "open")
        assert enrich("withdraw", "any.jpg", "--library", top / "open").exit_code == 2
        with as_a_plain_user():
            assert results(folder) == expected and expected[1][1]
            assert "read-only" in enrich("withdraw", "any.jpg", "--library", folder).stderr
        assert is_whole(Path(f"{folder}-copy"))


def test_an_export_replaces_only_files_that_enrich_wrote(enrich, library, tmp_path):
    for format_name, own, options in (
        ("site", "index.html", ()),
        ("alto", "sample-0001.xml", ()),
        ("page", "sample-0001.jpg", ("--images",)),
    ):
        (out := tmp_path / format_name).mkdir()
        (out / own).write_text("mine")
        command = ("export", "--library", library.path, "--format", format_name, "--out", out, *options)
        assert enrich(*command).exit_code == 2
        assert {path.name: path.read_text() for path in out.iterdir()} == {own: "mine"}
        (out / own).unlink()
        assert enrich(*command).exit_code == enrich(*command).exit_code == 0


def titles(shelf):
    return {link["title"] for line in shelf.lines() for link in line["links"]}


def test_a_photograph_deleted_from_a_folder_that_was_also_renamed_is_no_longer_suggested(shelf, tmp_path):
    (shelf.pages / "p10.jpg").unlink()
    before = folder_of(tmp_path / "before", {"gate.jpg": scan(1), "porch.jpg": scan(2), "tower.jpg": scan(3)})
    (before / "raw.nef").touch()
    result = shelf.add(source=f"folder:{before}")
    assert (result.exit_code, "raw.nef" in result.stderr, "same command" in result.stderr) == (1, True, False)
    with Library(shelf.library) as library:
        tower = "SELECT id FROM candidates WHERE title = 'tower'"
        library.execute(f"UPDATE links SET status = 'approved', curated = 1 WHERE candidate_id IN ({tower})")

    after = before.rename(tmp_path / "after")
    doctor = ("doctor", "--library", shelf.library)
    assert f"{before} is gone" in shelf.enrich(*doctor).stdout
    assert titles(shelf) == {"gate", "porch", "tower"}

    (after / "porch.jpg").unlink()
    (after / "tower.jpg").rename(after / "central tower.jpg")
    shelf.add(source=f"folder:{after}")
    statuses = {link["title"]: link["status"] for link in shelf.lines()[0]["links"]}
    assert statuses == {"gate": "suggested", "central tower": "approved"}

    for name in ("gate.jpg", "central tower.jpg"):
        (after / name).unlink()
    assert "no longer suggested: 1" in shelf.enrich(*doctor).stdout
    assert "central tower.jpg was deleted, but readers still see it" in shelf.enrich(*doctor).stdout
    withdraw = ("withdraw", after / "central tower.jpg", "--library", shelf.library)
    assert [shelf.enrich(*withdraw, *flags).exit_code for flags in ((), ["--yes"], ())] == [2, 0, 2]
    assert titles(shelf) == set()


def test_a_whole_folder_is_withdrawn_at_the_terminal(enrich, library, first, sample):
    assert enrich("withdraw", sample.photographs, "--library", library.path).exit_code == 0
    assert all_links(library, first.id) == [] != list(sample.photographs.iterdir())


def test_the_real_sample_of_a_moved_folder_gives_its_right_result(shelf, data, tmp_path):
    (shelf.pages / "p10.jpg").unlink()
    for name in ("before", "after"):
        folder = shutil.copytree(data / "awkward/moved-photographs/in" / name, tmp_path / name)
        shelf.add("--ranker", "rgbhist", source=f"folder:{folder}")
        shutil.rmtree(folder)
    authors = {link["title"]: link["author"] for link in shelf.lines()[0]["links"]}
    assert authors == {"gate": "Example Archive", "nave": None, "central tower": None}
