import mimetypes
import signal
import socket
import time
from urllib.parse import urlsplit

import pytest

from benchmarks.served import Server, new_session
from enrich.library import Library
from enrich.library.jobs import upload_jobs
from tests.web.kills import judge_through_kills
from web.app import create_app


def wait_for(condition, patience=300):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def first_line_of_reply(url, header):
    with socket.create_connection(("127.0.0.1", urlsplit(url).port), timeout=60) as connection:
        connection.sendall(header.encode())
        return connection.makefile().readline()


def test_the_server_binds_to_loopback_names_the_next_step_and_refuses_large_uploads_by_their_header(library):
    (library.path / "enrich.toml").write_text("max_upload_mb = 100")
    with Server(library.path) as server:
        assert server.url.startswith("http://127.0.0.1:")
        for path, megabytes in (("/curate/uploads", 100), ("/search/picture", 25), ("/login", 1)):
            header = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: "
            assert " 413 " in first_line_of_reply(server.url, f"{header}{megabytes * 2**20 + 1}\r\n\r\n")
            assert " 100 " in first_line_of_reply(server.url, f"{header}{megabytes * 2**20}\r\n\r\n")
    assert "enrich curator add NAME" in server.messages[1]


@pytest.mark.parametrize(
    ("slip", "cause"),
    [(".", "holds other things"), ("libary", "there is one in"), ("unmounted/library", "no folder")],
)
def test_a_mistyped_folder_does_not_become_a_library(enrich, tmp_path, slip, cause):
    Library(tmp_path / "library", create=True).close()
    result = enrich("serve", "--library", tmp_path / slip)
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["library"]


def test_scripts_are_served_as_scripts_whatever_the_system_calls_them(library):
    mimetypes.add_type("text/plain", ".js")
    reply = create_app(library).test_client().get("/static/scripts/curate.js", buffered=True)
    assert reply.mimetype == "text/javascript"


def test_a_port_that_is_taken_gets_one_line(enrich, library):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = enrich("serve", "--library", library.path, "--port", taken.getsockname()[1])
    assert result.exit_code == 2
    assert result.stderr.count("\n") == 1 and "--port" in result.stderr


def test_behind_a_proxy_the_site_lies_under_its_public_path(library):
    (library.path / "enrich.toml").write_text(
        'behind_proxy = true\npublic_url = "https://library.example/old"'
    )
    forwarded = {"X-Forwarded-Proto": "https", "X-Forwarded-Host": "library.example"}
    with Server(library.path) as server:
        shelf, login, book = (
            new_session().get(f"{server.url}/old{path}", headers=forwarded)
            for path in ("/", "/login", "/api/books/sample")
        )
    assert 'href="/old/books/sample"' in shelf.text
    assert "Secure" in login.headers["Set-Cookie"]
    assert book.json()["site_url"] == "https://library.example/old/books/sample"


def test_no_acknowledged_verdict_is_lost_when_the_server_is_killed(site):
    outcome = judge_through_kills(site.library.path, kills=2)
    assert outcome.acknowledged >= 2
    assert (outcome.lost, outcome.unlogged) == (0, 0)


def test_an_upload_outlasts_its_server_and_becomes_a_draft(site, sample, reader, curator):
    stored_pages = site.library.value("SELECT count(image_id) FROM pages")
    scans = {"files": ("p1.jpg", (sample.pages / "page-1.jpg").read_bytes())}
    with Server(site.library.path) as server:
        server.log_in().post(
            f"{server.url}/curate/uploads", {"title": "Rambles", "language": "en"}, files=scans
        )
        wait_for(lambda: upload_jobs(site.library)[0].total)
    assert "<progress" in curator.get("/curate/uploads").text.partition('id="jobs"')[2]
    with Server(site.library.path) as server:
        wait_for(lambda: site.library.value("SELECT count(image_id) FROM pages") > stored_pages)
        server.process.send_signal(signal.SIGINT)
        server.process.wait(timeout=120)
    assert server.messages[1:] == [] and upload_jobs(site.library)[0].state != "failed"
    with Server(site.library.path):
        wait_for(
            lambda: (
                not list((site.library.path / "uploads").iterdir())
                or upload_jobs(site.library)[0].state == "failed"
            )
        )
    assert upload_jobs(site.library)[0].state == "done"
    assert reader.get("/books/rambles").status_code == 404
    curator.open("/curate/books/rambles").press("Publish")
    assert "SUMMER PALACE" in reader.open("/books/rambles").text
