import json
import re
from collections import deque

import pytest

from enrich.core.subjects import Subject
from enrich.library.jobs import Task, add_job
from enrich.library.subjects import dump_subjects
from tests.web.visitors import Page, upload

MARKUP = "\"'><script>alert(1)</script><img src=x onerror=alert(1)>{{ 7 * 7 }}"
OPEN_TO_ALL = {"login.log_in", "reader.report"}
FOR_ADMINISTRATORS = "/curate/(colleagues|settings|photographs|books/.*/removal)"
ONLY_READING = {"search.picture", "api.search_by_picture"}


def crawl(visitor, *starts):
    """One page of each kind that links lead to."""
    waiting, seen = deque(starts), set()
    while waiting:
        url = waiting.popleft()
        if (kind := re.sub(r"\d+", "", url)) not in seen and not re.search(
            r"\.(jpg|json|xml)$|/exports/", url
        ):
            seen.add(kind)
            page = Page(visitor, visitor.get(url, follow_redirects=True))
            yield page
            waiting.extend(link for link in page.all("//a/@href") if link.startswith("/"))


def every_route(site, changing):
    """Each rule of the URL map, with the address of something that exists."""
    [link] = site.arrange(site.tower, {})
    site.library.update("illustrations", site.tower.id, subjects=dump_subjects([Subject("Summer Palace")]))
    (site.library.path / "photographs" / "walks").mkdir(parents=True, exist_ok=True)
    values = {
        "name": "sample",
        "page_id": site.tower.page_id,
        "illustration_id": site.tower.id,
        "link_id": link.id,
        "image_hash": site.tower.image.hash,
        "side": 320,
        "filename": "icon.svg",
        "job_id": add_job(site.library, Task.ADD, folder="none", title="None"),
        "decision_id": 1,
        "key": "summer-palace",
        "account_id": 2,
        "set_name": "walks",
        "format_name": "csv",
        "withdrawal_id": 1,
        "digest": "0" * 64,
        "leaflet_file": "leaflet.css",
    }
    return [
        (rule, method, rule.build({name: values[name] for name in rule.arguments})[1])
        for rule in site.app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if (method != "GET") == changing
    ]


def test_no_changing_route_works_without_a_token(site, curator, reader):
    routes, stranger_s_token = every_route(site, changing=True), reader.token()
    curator.token()
    before = site.contents()
    assert len(routes) > 15
    for rule, method, url in routes:
        for form in ({}, {"csrf_token": stranger_s_token}):
            reply = curator.client.open(url, method=method, data=form)
            assert reply.status_code == 400, url
            assert "This form has expired" in reply.text or rule.endpoint == "api.search_by_picture", url
    assert site.contents() == before


def test_no_changing_route_works_without_a_login(site, reader):
    routes, token = every_route(site, changing=True), reader.token()
    before = site.contents()
    for rule, method, url in routes:
        if rule.endpoint not in OPEN_TO_ALL:
            reply = reader.client.open(url, method=method, data={"csrf_token": token, "verdict": "approve"})
            assert reply.status_code == (400 if rule.endpoint in ONLY_READING else 403), url
    assert site.contents() == before


def test_accounts_settings_and_removal_need_an_administrator(site, colleague):
    routes = [*every_route(site, changing=True), *every_route(site, changing=False)]
    closed = [(method, url) for _, method, url in routes if re.search(FOR_ADMINISTRATORS, url)]
    form, before = {"csrf_token": colleague.token(), "confirmed": "on", "name": "x"}, site.contents()
    assert len(closed) == 11
    for method, url in closed:
        assert colleague.client.open(url, method=method, data=form).status_code == 403, url
    assert site.contents() == before
    assert not any(re.search(FOR_ADMINISTRATORS, page.url) for page in crawl(colleague, "/curate/books"))


def test_no_get_changes_anything_and_the_curator_s_screens_need_a_login(site, reader, curator):
    routes = every_route(site, changing=False)
    before = site.contents()
    for _, _, url in routes:
        assert curator.get(url).status_code in {"/setup": [403], "/curate/start": [303]}.get(
            url, [200, 204]
        ), url
        assert (reader.get(url).location or "").startswith("/login") == url.startswith("/curate"), url
    assert site.contents() == before


def test_a_draft_is_closed_on_every_route_but_to_curators(site, reader, curator):
    routes = every_route(site, changing=False)
    page_image = reader.get(f"/api/pages/{site.tower.page_id}").json["image"]["url"]
    images = [page_image, f"/images/{site.links(site.tower)[0].image.hash}.jpg"]
    assert all(reader.get(url).status_code == 200 for url in images)
    site.library.update("books", site.book.id, published=0)
    for rule, _, url in routes:
        reply = reader.get(f"{url}?q=tower")
        if rule.arguments and not url.startswith(("/static", "/curate")):
            assert reply.status_code == 404, url
        assert b"Picturesque" not in reply.data and site.tower.image.hash.encode() not in reply.data, url
    assert all(reader.get(url).status_code == 404 for url in images)
    picture = upload(curator.get(images[1]).data)
    assert reader.post("/api/search/picture", picture=picture).json == {"illustrations": [], "links": []}
    assert "Draft" in curator.open(f"/illustrations/{site.tower.id}").text


@pytest.mark.parametrize(
    "cause", ["rejected", "weak", "no licence", "licence not kept", "unreviewed", "deleted"]
)
def test_a_hidden_link_is_closed_everywhere(site, reader, curator, cause):
    [link] = site.arrange(site.tower, {})
    site.only_link_of_its_photograph(link)
    own = [f"/images/{link.image.hash}.jpg", f"/images/{link.image.hash}-320.jpg", f"/links/{link.id}/report"]
    lists = [
        f"/illustrations/{site.tower.id}",
        f"/pages/{site.tower.page_id}",
        f"/api/illustrations/{site.tower.id}/links",
        f"/api/illustrations/{site.dahlia.id}/similar",
    ]
    assert all(reader.get(url).status_code == 200 for url in own)
    assert all(link.image.hash in reader.get(url).text for url in lists)
    {
        "rejected": lambda: site.library.update("links", link.id, status="rejected"),
        "weak": lambda: site.library.update("links", link.id, match="weak"),
        "no licence": lambda: site.credit(link, source="searxng", licence=None),
        "licence not kept": lambda: site.set(licences=("cc0",)),
        "unreviewed": lambda: site.set(show_suggestions=False),
        "deleted": lambda: site.library.update("illustrations", site.tower.id, deleted=1),
    }[cause]()
    assert all(reader.get(url).status_code == 404 for url in [*own, f"/links/{link.id}/aligned.jpg"])
    assert not any(
        link.image.hash in reader.get(url).text for url in [*lists, "/", "/books/sample/manifest.json"]
    )
    assert curator.get(own[0]).status_code == 200


def test_markup_stays_text_and_every_page_forbids_inline_scripts(site, reader, curator, cheap_hashes):
    link, _ = site.arrange(site.tower, {"confidence": 0.99}, {})
    scripted = {"page_url": "javascript:alert(1)", "licence_url": "javascript:alert(1)"}
    site.credit(link, title=MARKUP, author=MARKUP, licence=MARKUP, **scripted)
    site.library.update("illustrations", site.tower.id, caption=MARKUP, credit=MARKUP, figure_number=MARKUP)
    subject = Subject(MARKUP, part=MARKUP, id="Q1", label=MARKUP, description=MARKUP)
    site.library.update("illustrations", site.tower.id, subjects=dump_subjects([subject]))
    site.library.update("links", link.id, reasons=json.dumps([MARKUP]))
    curator.post("/curate/colleagues", name=MARKUP[:64], password=MARKUP)
    site.library.update("pages", site.tower.page_id, label=MARKUP, file=MARKUP)
    curator.post(
        "/curate/books/sample", **dict.fromkeys(("title", "author", "year", "shelfmark", "rights"), MARKUP)
    )
    curator.post(
        "/curate/uploads", title=MARKUP, files=upload(b"no page", "<img src=x onerror=alert(1)>.png")
    )
    site.run_jobs()
    reader.post(f"/links/{link.id}/report", note=MARKUP)
    starts = (
        f"/illustrations/{site.tower.id}",
        f"/search?q={MARKUP}",
        "/login",
        "/nowhere",
        "/curate/confident",
    )
    pages = list(crawl(curator, *starts))
    assert sum(MARKUP in page.text for page in pages) > 15
    for screen in ("/curate/illustrations/", "/curate/confident"):
        assert any(page.path.startswith(screen) and MARKUP[:30] in page.text for page in pages)
    assert any("onerror=alert(1)>.png" in page.text for page in pages)
    for page in pages:
        assert not page.all("//script[not(@src)] | //@*[starts-with(name(), 'on')] | //@style"), page.url
        assert all(url.startswith("/") for url in page.all("//@src")), page.url
        assert not page.all("//@href[starts-with(., 'javascript')]"), page.url
        policy = page.reply.headers["Content-Security-Policy"]
        assert "script-src 'self';" in policy and "unsafe" not in policy


def test_readers_see_no_file_url_and_no_path_of_the_server(site, reader, sample):
    assert site.links(site.tower)[0].candidate.url.startswith("file:")
    for _, _, url in every_route(site, changing=False):
        content = reader.get(f"{url}?q=tower").data
        assert not any(
            str(secret).encode() in content for secret in ("file:/", sample.photographs, site.library.path)
        )


def test_no_path_reaches_outside_the_files_that_are_served(site, reader):
    for url in (
        "/static/../pyproject.toml",
        "/static/%2e%2e/pyproject.toml",
        "/static/..%2fpyproject.toml",
        f"/static/{site.library.database_path}",
        "/images/../library.sqlite",
        "/images/..%2flibrary.sqlite.jpg",
        "/books/..%2f..%2flibrary.sqlite",
    ):
        assert reader.get(url, follow_redirects=True).status_code == 404, url


def test_an_upload_s_name_cannot_lead_out_of_its_folder(site, curator, tmp_path):
    names = ["../../../out.png", str(tmp_path / "out.png"), "..\\..\\out.png", "..", "書" * 200 + ".png"]
    curator.post("/curate/uploads", title="Names", files=[upload(b"x", name) for name in names])
    [folder] = (site.library.path / "uploads").iterdir()
    assert len(list(folder.iterdir())) == len(names)
    assert all(path.parent == folder for path in tmp_path.rglob("*out*.png"))


def test_the_application_refuses_too_large_an_upload_and_states_the_limit(site, curator):
    site.set(max_upload_mb=1)
    reply = curator.post("/curate/uploads", title="Large", files=upload(bytes(2**20 + 1)))
    assert reply.status_code == 413
    assert "At most 1 MB" in reply.text
