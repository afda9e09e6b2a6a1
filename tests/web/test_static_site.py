from urllib.parse import unquote

from lxml import html

from enrich.core.subjects import Subject
from enrich.library.images import image_path


def export(enrich, site, out):
    return enrich("export", "--library", site.library.path, "--format", "site", "--out", out)


def test_the_copy_is_whole_credited_and_kept_up_to_date(enrich, site, sample, tmp_path):
    site.library.execute("UPDATE links SET match = 'weak'")
    site.name(site.tower, Subject("Château d’été", coordinates=(40.0, 116.3)))
    site.name(site.dahlia, Subject("Very " * 80 + "long"))
    kept, withdrawn = site.arrange(site.tower, {"status": "approved"}, {})
    out = tmp_path / "copy"
    assert export(enrich, site, out).exit_code == 0
    pages = list(out.rglob("*.html"))
    assert len(pages) > 15
    assert len(list(out.glob("subjects/*/index.html"))) >= 2
    for path in pages:
        text = path.read_text(encoding="utf-8")
        assert not any(word in text for word in ("file:/", str(sample.photographs), "csrf", "curate/"))
        for _, _, url, _ in html.fromstring(text).iterlinks():
            if not url.startswith(("http", "#")):
                assert not url.startswith("/") and (path.parent / unquote(url)).is_file(), (path, url)
    then_and_now = (out / f"illustrations/{site.tower.id}/index.html").read_text(encoding="utf-8")
    assert kept.candidate.author in then_and_now and kept.candidate.licence in then_and_now

    (out / "notes.txt").write_text("not ours")
    assert list(out.rglob(f"{withdrawn.image.hash}*"))
    site.library.update("links", withdrawn.id, status="rejected")
    export(enrich, site, out)
    assert not list(out.rglob(f"{withdrawn.image.hash}*"))
    assert (out / "notes.txt").exists()


def test_a_draft_is_not_exported_and_leaves_even_a_copy_that_was_cut_off(enrich, site, tmp_path):
    image_path(site.library, site.photographer.image.hash).unlink()
    assert export(enrich, site, tmp_path / "copy").exit_code == 1
    assert list((tmp_path / "copy").rglob("*.html"))
    site.library.update("books", site.book.id, published=0)
    result = export(enrich, site, tmp_path / "copy")
    assert (result.exit_code, "no published book" in result.stderr) == (2, True)
    assert [path.name for path in (tmp_path / "copy").rglob("*") if path.is_file()] == [".enrich-site"]


def test_a_file_that_the_export_did_not_write_is_not_replaced(enrich, site, tmp_path):
    (out := tmp_path / "www").mkdir()
    (out / "index.html").write_text("Ours")
    result = export(enrich, site, out)
    assert (result.exit_code, "did not write this file" in result.stderr) == (2, True)
    assert [path.read_text() for path in out.iterdir()] == ["Ours"]


def test_a_site_needs_a_folder(enrich, site):
    result = enrich("export", "--library", site.library.path, "--format", "site")
    assert (result.exit_code, "--out" in result.stderr) == (2, True)
