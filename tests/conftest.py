import pytest
from click.testing import CliRunner
from hypothesis import settings

from benchmarks.figures import DATA
from enrich.cli import main
from enrich.parallel import use_one_thread

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")
use_one_thread()


@pytest.fixture(scope="session")
def data():
    """The folder of real pages, photographs and service replies, which is no part of the project."""
    if not DATA.is_dir():
        pytest.skip("the real data is absent; set ENRICH_DATA to its folder")
    return DATA


@pytest.fixture(scope="session")
def enrich():
    """Runs the command in this process. A traceback fails the test."""

    def run(*arguments, **options):
        return CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False, **options)

    return run
