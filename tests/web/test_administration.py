"""What a librarian does in the browser: the first account, colleagues, sources, downloads and removal."""

import io
import json
import re
import shutil
import stat
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from lxml import etree
from PIL import Image

from benchmarks.loopback import Answer, LoopbackServer
from benchmarks.served import CURATOR, PASSWORD
from enrich.core.jpeg import encode_jpeg
from enrich.core.settings import load_settings
from enrich.exports import BOOK_FORMATS
from enrich.exports.output import WITH_IMAGES
from enrich.library import Library
from enrich.library.books import all_books
from enrich.library.curators import accounts, add_curator, open_login
from enrich.library.images import read_image
from enrich.library.links import all_links
from enrich.library.page_text import unread_pages
from enrich.library.queue import Filter, Queue
from enrich.sources import open_sources
from tests.library.surface import RELEASED
from tests.web.visitors import Visitor, upload
from web.app import create_app
from web.login import offer_setup

ADDRESS = re.compile(rb"(file://|http://localhost/images)[\w.%/-]+")
CONTACT = "desk@library.example"

pytestmark = pytest.mark.usefixtures("cheap_hashes")


def archive(**members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as opened:
        for name, content in members.items():
            opened.writestr(name, content)
    return upload(packed.getvalue(), "set.zip")


def roles(library):
    return {account.name: account.administrator for account in accounts(library)}


def test_the_printed_link_makes_one_administrator_and_nothing_else_does(tmp_path):
    with Library(tmp_path, create=True) as library:
        app, form = create_app(library), {"name": "first", "password": PASSWORD, "again": PASSWORD}
        visitor = Visitor(app.test_client())
        assert visitor.post("/setup?key=", **form).status_code == 403
        link = offer_setup(app)
        for wrong in ("/setup", "/setup?key=é", link[:-1]):
            assert visitor.get(wrong).status_code == visitor.post(wrong, **form).status_code == 403
        assert "differ" in visitor.open(link).press("Make", **form | {"again": "another"}).text
        assert roles(library) == {}
        assert "Step 2 of 3" in visitor.open(link).press("Make", **form).text
        assert roles(library) == {"first": True}
        library.execute("DELETE FROM curators")
        assert visitor.post(link, **form).status_code == 403


def test_of_several_who_use_the_link_at_once_only_one_gets_an_account(tmp_path):
    with Library(tmp_path, create=True) as library:
        app, start = create_app(library), threading.Barrier(4)
        link = offer_setup(app)

        def set_up(name):
            page = Visitor(app.test_client()).open(link)
            start.wait()
            return page.press("Make", name=name, password=PASSWORD, again=PASSWORD).status

        with ThreadPoolExecutor(start.parties) as pool:
            assert sorted(pool.map(set_up, "abcd")) == [200, 403, 403, 403]
        assert len(roles(library)) == 1


def test_a_library_of_format_1_gets_administrators_and_a_queue_and_can_undo_its_decisions(tmp_path):
    shutil.unpack_archive(RELEASED / "format-1.zip", tmp_path)
    with Library(tmp_path) as library:
        assert roles(library) == {"keeper": True}
        counts = Queue(library).count_every_filter()
        assert (counts[Filter.REVIEWED], counts[Filter.WAITING] > 0) == (1, True)
        add_curator(library, "new", PASSWORD)
        visitor = Visitor(create_app(library).test_client())
        visitor.post("/login", name="new", password=PASSWORD)
        page = visitor.open("/curate/history")
        assert "Rejected “Falcon 9" in page.text and "Changed the caption to “Dahlia variété”" in page.text
        for _ in range(4):
            page = page.press("Undo")
        assert (page.text.count("Undid: "), Queue(library).count()) == (4, counts[Filter.WAITING] + 1)
        tower = library.value("SELECT illustration_id FROM decisions WHERE summary LIKE 'Approved%'")
        best = all_links(library, tower)[0]
        assert (best.candidate.title, best.match) == ("Tower of the Summer Palace, Beijing", "similar")


def test_colleagues_are_added_and_removed_and_the_log_says_so(site, curator):
    page = curator.open("/curate/colleagues").press("Add the colleague", name="new", password=PASSWORD)
    page.press("Add the colleague", name="deputy", password=PASSWORD, administrator="on")
    assert roles(site.library) == {CURATOR: True, "colleague": False, "new": False, "deputy": True}
    assert open_login(site.library, "new", PASSWORD)
    for name, password in (("NEW", PASSWORD), ("other", "short"), ("", PASSWORD)):
        assert page.press("Add the colleague", name=name, password=password).status == 400
    colleague = site.visitor("colleague")
    page.press("Remove")
    assert colleague.get("/curate/").status_code == 302
    [own] = (account.id for account in accounts(site.library) if account.name == CURATOR)
    assert curator.post(f"/curate/colleagues/{own}/remove").status_code == 409
    history = curator.open("/curate/history").text
    assert "Added deputy as an administrator" in history and "Removed the account of colleague" in history


def test_a_name_is_one_account_in_any_case_and_spelling(site, curator):
    page = curator.open("/curate/colleagues").press("Add the colleague", name="Émile", password=PASSWORD)
    for name in ("émile", "E\u0301MILE"):
        assert page.press("Add the colleague", name=name, password=PASSWORD).status == 400
        assert open_login(site.library, name, PASSWORD)


def test_a_new_password_needs_the_old_and_ends_other_logins(site, curator):
    elsewhere, page = site.visitor(CURATOR), curator.open("/curate/password")
    new = {"password": "a newer one", "again": "a newer one"}
    for mistake, cause in (({"present": "a wrong one"}, "is wrong"), ({"again": "another one"}, "differ")):
        page = page.press("Change", **{"present": PASSWORD, **new, **mistake})
        assert cause in page.text and page.all("//h1/text()") == ["Your password"]
    assert "It is changed" in page.press("Change", present=PASSWORD, **new).text
    assert elsewhere.get("/curate/").status_code == 302
    assert open_login(site.library, CURATOR, "a newer one") and roles(site.library)[CURATOR]


def test_sources_and_contact_hold_at_once_and_only_an_administrator_undoes_them(site, curator, colleague):
    page, before = curator.open("/curate/settings"), site.library.settings
    assert "Give a contact" in page.press("Save the sources", sources=["commons"]).text
    assert "ENRICH_EUROPEANA_KEY" in page.press("Save the sources", sources=["europeana"]).text
    page = page.press("Save the sources", sources=["commons", "openverse"], contact=CONTACT)
    for settings in (site.library.settings, load_settings(site.library.path)):
        assert (settings.sources, settings.contact) == (("commons", "openverse"), CONTACT)
    assert colleague.post("/curate/history/1/undo").status_code == 403
    page.press("Undo")
    assert site.library.settings == load_settings(site.library.path) == before


def test_two_administrators_do_not_overwrite_each_other_s_sources(site, curator):
    stale = curator.open("/curate/settings")
    curator.open("/curate/settings").press("Save the sources", sources=["openverse"])
    assert stale.press("Save the sources", contact=CONTACT).status == 200
    assert stale.press("Save the sources", sources=["inaturalist"]).status == 409
    assert (site.library.settings.sources, site.library.settings.contact) == (("openverse",), CONTACT)


def test_the_form_takes_no_folder_and_no_private_address_and_shows_no_path(site, curator, sample, tmp_path):
    page, before = curator.open("/curate/settings"), (site.library.path / "enrich.toml").read_text()
    assert "The folder “photographs”" in page.text and str(sample.photographs) not in page.reply.text
    for spec in (f"folder:{tmp_path}", "searxng:http://127.0.0.1:81", "photographs:..", "folder"):
        assert page.press("Save the sources", sources=[spec], contact=CONTACT).status == 400
    for contact in ("http://127.0.0.1/", "https://localhost/", "www.library.example"):
        assert page.press("Save the sources", contact=contact).status == 400
    assert page.press("Save the sources", trusted_hosts="127.0.0.1", model_dir="/").status == 200
    assert (site.library.path / "enrich.toml").read_text() == before


def test_an_uploaded_manifest_cannot_name_a_private_address_or_a_file(site, curator, sample):
    scan, asked = sample.pages / "page-1.jpg", []
    with LoopbackServer(lambda request: asked.append(request) or Answer(scan.read_bytes())) as server:
        canvases = [
            {
                "id": f"{server.origin}/c",
                "type": "Canvas",
                "items": [{"items": [{"body": {"id": url, "type": "Image"}}]}],
            }
            for url in (f"{server.origin}/1.jpg", scan.as_uri(), str(scan))
        ]
        manifest = json.dumps({"type": "Manifest", "items": canvases}).encode()
        curator.post(
            "/curate/uploads", title="Inside", language="en", files=upload(manifest, "manifest.json")
        )
        site.run_jobs()
    assert "private addresses are not fetched" in curator.open("/curate/uploads").text
    assert (asked, all_books(site.library)) == ([], [site.book])


def test_an_uploaded_set_is_searched_with_its_credits_and_moves_with_the_library(site, curator, tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, (2, 300, 400, 3), np.uint8)
    lake, rose = (encode_jpeg(pixels, 400).data for pixels in (noise[0], np.sort(noise[1], axis=0)))
    files = [
        archive(**{"../../up/lake.jpg": lake, "list.csv": "file,author\nlake.jpg,Listed"}),
        upload(rose, "rose.jpg"),
    ]
    page = curator.open("/curate/settings").press(
        "Upload the set", name="../Our walks", files=files, author="Typed"
    )
    assert all(
        path.is_relative_to(site.library.path / "photographs" / "our-walks")
        for path in tmp_path.rglob("lake.jpg")
    )
    page.press("Save the sources", sources=["photographs:our-walks"])
    site.library.execute("UPDATE illustrations SET deleted = id != ?", [site.photographer.id])
    assert "1 illustration to go" in curator.open("/curate/books/sample").press("Search again").text
    site.run_jobs()
    authors = {link.candidate.title: link.candidate.author for link in site.links(site.photographer)}
    assert (authors["lake"], authors["rose"]) == ("Listed", "Typed")
    moved = shutil.copytree(site.library.path, tmp_path / "moved")
    assert load_settings(moved).sources == (f"folder:{moved}/photographs/our-walks",)
    curator.open("/curate/photographs/our-walks/remove").press("Delete")
    assert (site.library.settings.sources, list((site.library.path / "photographs").iterdir())) == ((), [])
    curator.post(f"/curate/illustrations/{site.photographer.id}/words", caption="A lake", search="")
    site.run_jobs()
    assert "The search is done" in curator.open(f"/curate/illustrations/{site.photographer.id}").text


def test_a_set_reaches_no_file_of_the_server_by_its_name_its_catalogue_or_a_link(site, curator, sample):
    outside, link = sample.photographs / "gravel.jpg", zipfile.ZipInfo("linked")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as opened:
        opened.writestr(link, str(outside.parent))
        opened.writestr("list.csv", f"file,title\n{outside},A\n{outside.as_uri()},B\n{'../' * 20}{outside},C")
        opened.write(sample.pages / "page-1.jpg", "own.jpg")
    curator.post("/curate/photographs", name=str(outside.parent), files=upload(packed.getvalue(), "set.zip"))
    [folder] = (site.library.path / "photographs").iterdir()
    [source] = open_sources(site.library.settings.sources[-1:], site.library.settings, None)
    assert [candidate.url for candidate in source.everything()] == [(folder / "own.jpg").as_uri()]


def test_a_set_is_checked_when_it_is_uploaded_and_the_result_is_shown(site, curator, sample):
    files = {
        "gravel.jpg": (sample.photographs / "gravel.jpg").read_bytes(),
        "old/fake.jpg": "only words",
        "shot.nef": "raw",
        "list.csv": "file,title,Negative no.\ngravel.jpg,Gravel,7\nlost.jpg,Lost,8",
    }
    page = curator.open("/curate/settings").press("Upload the set", name="Walks", files=archive(**files))
    for remark in (
        "1 photograph.",
        "old/fake.jpg: this is no image",
        "shot.nef: ",
        "Negative no.",
        "lost.jpg",
    ):
        assert remark in page.text
    assert str(site.library.path) not in page.text and page.all("//button[contains(., 'Undo')]") == []
    [source] = open_sources(site.library.settings.sources[-1:], site.library.settings, None)
    assert (len(source.everything()), source.problems()) == (1, [])


def test_a_search_of_a_book_that_fails_says_so(site, curator, tmp_path):
    (empty := tmp_path / "our photographs").mkdir()
    site.set(sources=(f"folder:{empty}",))
    site.library.execute("UPDATE illustrations SET deleted = id != ?", [site.photographer.id])
    curator.open("/curate/books/sample").press("Search again")
    site.run_jobs()
    page = curator.open("/curate/books/sample")
    assert "The search failed for 1 illustration. our photographs: there is no photograph" in page.text
    assert "Searched again" not in page.text


def test_a_set_that_is_no_use_is_refused_and_leaves_nothing(site, curator):
    site.set(max_upload_mb=1)
    for file, cause in (
        (upload(b"words", "notes.txt"), "no photograph"),
        (upload(b"PK torn", "set.zip"), "set.zip"),
        (archive(**{"large.jpg": bytes(3 * 2**20)}), "at most 2 MB"),
    ):
        reply = curator.post("/curate/photographs", name="Bad", files=file)
        assert (reply.status_code, cause in reply.text) == (400, True)
        assert not list((site.library.path / "photographs").iterdir())


@pytest.mark.parametrize("format_name", BOOK_FORMATS)
def test_a_download_is_what_the_command_exports(site, curator, enrich, sample, tmp_path, format_name):
    [url] = curator.open("/curate/books/sample").all(f"//a/@href[contains(., '/exports/{format_name}')]")
    reply = curator.get(url)
    out = tmp_path / reply.headers["Content-Disposition"].partition("filename=")[2].removesuffix(".zip")
    images = ["--images"] if format_name in WITH_IMAGES else []
    command = ("export", "sample", "--library", site.library.path, "--format", format_name, "--out", out)
    enrich(*command, *images, env={"ENRICH_PUBLIC_URL": "http://localhost"})
    if out.is_file():
        assert ADDRESS.sub(b"", reply.data) == ADDRESS.sub(b"", out.read_bytes())
        contents = [reply.data]
    else:
        written = {path.relative_to(tmp_path).as_posix() for path in out.rglob("*") if path.is_file()}
        with zipfile.ZipFile(io.BytesIO(reply.data)) as packed:
            assert set(packed.namelist()) == written != set()
            contents = list(map(packed.read, written))
    for path in (b"file:///", bytes(sample.pages.parent), b":8000"):
        assert not any(path in content for content in contents)


def test_a_downloaded_link_to_a_folder_s_photograph_leads_to_the_site_s_copy(site, curator):
    line = json.loads(curator.get("/curate/books/sample/exports/jsonl").text.splitlines()[0])
    assert curator.get(line["links"][0]["url"]).data == read_image(
        site.library, site.links(site.tower)[0].image.id
    )


def test_downloaded_page_xml_names_and_measures_the_image_beside_it(site, curator):
    site.library.execute("UPDATE pages SET width = 2 * width, height = 2 * height")
    site.library.execute("UPDATE illustrations SET x = 2 * x, y = 2 * y")
    packed = zipfile.ZipFile(io.BytesIO(curator.get("/curate/books/sample/exports/page").data))
    [page] = etree.fromstring(packed.read("sample-page/sample-0001.xml")).iter("{*}Page")
    size = Image.open(packed.open(f"sample-page/{page.get('imageFilename')}")).size
    assert size == (int(page.get("imageWidth")), int(page.get("imageHeight")))
    corner = page.find("{*}ImageRegion/{*}Coords").get("points").split()[0]
    assert corner == f"{site.tower.box.x},{site.tower.box.y}"


def test_a_draft_makes_no_static_site(site, curator):
    site.library.update("books", site.book.id, published=0)
    assert curator.get("/curate/books/sample/exports/site").status_code == 409
    assert curator.get("/curate/books/sample/exports/csv").status_code == 200
    assert curator.open("/curate/books").all("//a[contains(@href, '/exports/site')]") == []


def test_the_book_s_text_is_read_on_request(site, curator, reader):
    site.library.execute("DELETE FROM pages WHERE id != ?", [site.tower.page_id])
    site.library.execute("DELETE FROM page_texts")
    assert "Reading its text" in curator.open("/curate/books/sample").press("Read its text").text
    site.run_jobs()
    assert unread_pages(site.library, site.book.id) == []
    assert "Readers can search its text" in curator.open("/curate/books/sample").text


def test_a_book_is_removed_only_when_confirmed_and_not_while_one_is_added(site, curator):
    page = curator.open("/curate/books/sample/removal")
    assert page.press("Remove the book").status == 400
    with site.library.exclusively(print):
        assert page.press("Remove the book", confirmed="on").status == 409
    assert "There are no books yet" in page.press("Remove the book", confirmed="on").text
    assert f"Removed the book {CURATOR}" in curator.open("/curate/history").text
    assert not list((site.library.path / "images").rglob("*.jpg"))
