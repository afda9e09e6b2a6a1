import io
import shutil

import pytest
import tomlkit
from PIL import Image
from playwright.sync_api import sync_playwright

from benchmarks.loopback import Answer, LoopbackServer
from benchmarks.served import CURATOR, PASSWORD
from enrich.library import Library, curators
from enrich.library.curators import add_curator, open_login
from tests.web.browsing import serving
from tests.web.visitors import Site

COLLEAGUE = "colleague"
CHEAP_HASH = (2, 1, 1)


@pytest.fixture(scope="session")
def staffed(sample_library, sample, tmp_path_factory):
    """The sample library with an administrator and a colleague, who are logged in."""
    folder = tmp_path_factory.mktemp("staffed") / "library"
    shutil.copytree(sample_library, folder, ignore=shutil.ignore_patterns("sample"))
    settings = {"sources": [f"folder:{sample.photographs}"], "map_tiles": ""}  # see the fixture `tiles`
    (folder / "enrich.toml").write_text(tomlkit.dumps(settings))
    with Library(folder) as library, pytest.MonkeyPatch.context() as patch:
        patch.setattr(curators, "SCRYPT_COST", CHEAP_HASH)
        for name in (CURATOR, COLLEAGUE):
            add_curator(library, name, PASSWORD)
        return folder, {name: open_login(library, name, PASSWORD) for name in (CURATOR, COLLEAGUE)}


@pytest.fixture
def site(staffed, tmp_path):
    folder, logins = staffed
    with Library(shutil.copytree(folder, tmp_path / "library")) as library:
        yield Site(library, logins)


@pytest.fixture
def cheap_hashes(monkeypatch):
    monkeypatch.setattr(curators, "SCRYPT_COST", CHEAP_HASH)


@pytest.fixture
def reader(site):
    return site.visitor()


@pytest.fixture
def curator(site):
    return site.visitor(CURATOR)


@pytest.fixture
def colleague(site):
    return site.visitor(COLLEAGUE)


@pytest.fixture
def picture_url(sample):
    """The address of a picture on a loopback server."""
    with LoopbackServer(lambda _: Answer((sample.pages / "page-3.jpg").read_bytes())) as server:
        yield f"{server.origin}/picture.jpg"


@pytest.fixture(scope="module")
def browser():
    """For one module only: while Playwright runs, its thread can start no other event loop."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_tab(browser, site):
    with serving(browser, site) as open_one:
        yield open_one


@pytest.fixture
def tiles(site):
    """A loopback server of plain tiles, which the site's maps use."""
    Image.new("RGB", (256, 256), "#cfdcd3").save(tile := io.BytesIO(), "PNG")
    with LoopbackServer(lambda _: Answer(tile.getvalue(), headers={"Content-Type": "image/png"})) as server:
        site.set(map_tiles=f"{server.origin}/{{z}}/{{x}}/{{y}}.png")
        yield server
