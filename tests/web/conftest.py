import shutil

import pytest
import tomlkit

from benchmarks.loopback import Answer, LoopbackServer
from benchmarks.served import CURATOR, PASSWORD
from enrich.library import Library
from enrich.library.curators import add_curator, open_login
from tests.web.visitors import Site

COLLEAGUE = "colleague"


@pytest.fixture(scope="session")
def staffed(sample_library, sample, tmp_path_factory):
    """The sample library with two curators who are logged in: hashing their passwords is slow."""
    folder = tmp_path_factory.mktemp("staffed") / "library"
    shutil.copytree(sample_library, folder, ignore=shutil.ignore_patterns("sample"))
    (folder / "enrich.toml").write_text(tomlkit.dumps({"sources": [f"folder:{sample.photographs}"]}))
    with Library(folder) as library:
        for name in (CURATOR, COLLEAGUE):
            add_curator(library, name, PASSWORD)
        return folder, {name: open_login(library, name, PASSWORD) for name in (CURATOR, COLLEAGUE)}


@pytest.fixture
def site(staffed, tmp_path):
    folder, logins = staffed
    with Library(shutil.copytree(folder, tmp_path / "library")) as library:
        yield Site(library, logins)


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
