import os
import shutil
from contextlib import nullcontext, suppress
from unittest.mock import patch

import pytest
from click.testing import CliRunner
from filelock import FileLock
from hypothesis import settings

from benchmarks.figures import DATA
from enrich.cli import main
from enrich.core.cores import use_one_thread
from enrich.library import Library
from enrich.research.composing.sample import TITLE, Sample
from enrich.workers import InlineWorkers
from index.backbone import load_backbone
from index.errors import ModelUnavailableError
from index.siglip import load_siglip
from tests.shelf import Shelf

KEPT_VARIABLES = ("ENRICH_DATA", "ENRICH_MODEL_DIR")

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")
use_one_thread()


def pytest_addoption(parser):
    parser.addoption("--no-models", action="store_true", help="do not fetch the pretrained models beforehand")


@pytest.fixture(scope="session", autouse=True)
def _models(request):
    """Fetched first, so that no test sees the notice of a download."""
    if request.config.getoption("--no-models"):
        return
    with suppress(ModelUnavailableError):
        load_backbone()
        load_siglip()


@pytest.fixture(scope="session")
def data():
    """The folder of real pages, photographs and service replies, which is no part of the project."""
    if not DATA.is_dir():
        pytest.skip("the real data is absent; set ENRICH_DATA to its folder")
    return DATA


@pytest.fixture(scope="session")
def enrich():
    """Runs the command in this process. An unforeseen error fails the test."""

    def reraise(error):
        raise error

    def run(*arguments, **options):
        with patch("enrich.cli.group.describe_bug", side_effect=reraise):
            return CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False, **options)

    return run


def made_once(tmp_path_factory, name, make):
    """A folder that is filled once for the whole run, however many processes share the tests."""
    root = tmp_path_factory.getbasetemp()
    folder = (root.parent if "PYTEST_XDIST_WORKER" in os.environ else root) / name
    with FileLock(f"{folder}.lock"):
        if not (done := folder.with_suffix(".done")).exists():
            make(folder)
            done.touch()
    return folder


@pytest.fixture(scope="session")
def sample_library(tmp_path_factory, enrich):
    """The folder that `enrich demo` makes: the book `sample`, enriched. Copy it before you change it."""

    def run_demo(folder):
        result = enrich("demo", "--library", folder)
        assert result.exit_code == 0, result.stderr

    return made_once(tmp_path_factory, "sample-library", run_demo)


@pytest.fixture(scope="session")
def sample(sample_library):
    """The inputs of `sample_library`."""
    return Sample(TITLE, sample_library / "sample" / "pages", sample_library / "sample" / "photographs")


@pytest.fixture
def library(sample_library, tmp_path):
    """An open copy of `sample_library`."""
    with Library(shutil.copytree(sample_library, tmp_path / "library")) as copy:
        yield copy


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in [name for name in os.environ if name.startswith("ENRICH_") and name not in KEPT_VARIABLES]:
        monkeypatch.delenv(name)


@pytest.fixture(autouse=True)
def _steps_in_this_process(monkeypatch):
    """Fresh workers would load the models for each test. The demo and the tests of faults do start them."""
    for module in ("adding", "segmenting", "transcribing"):
        monkeypatch.setattr(f"enrich.pipeline.{module}.open_workers", lambda *_: nullcontext(InlineWorkers()))


@pytest.fixture
def shelf(tmp_path, sample, enrich):
    return Shelf(tmp_path, sample, enrich)
