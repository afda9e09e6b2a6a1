import numpy as np
import pytest

from index.errors import ModelUnavailableError
from index.networks import open_session
from index.siglip import SIGLIP, WIDTH, Siglip, build_picture_graph, build_text_graph, load_siglip

ROWS, COLUMNS = np.mgrid[:224, :224]
PATTERN = np.dstack([COLUMNS, ROWS, 255 * ((COLUMNS // 28 + ROWS // 28) % 2)]).astype(np.uint8)
TEXT = "Der Dom zu Köln, Westfaçade"
# The first values of the unit vectors that `SiglipModel` of transformers 5.27 gives for them.
PUBLISHED_PICTURE = [-0.0086, -0.0317, 0.0107, 0.0142, 0.007, 0.0108, 0.0016, -0.0072]
PUBLISHED_TEXT = [0.0119, -0.0347, 0.0179, -0.0072, 0.243, 0.0153, -0.0094, -0.0024]


@pytest.fixture(scope="module")
def siglip():
    return load_siglip()


def unquantised(siglip, tower, build):
    exact = Siglip(siglip.weights_path, siglip.tokenizer_path)
    setattr(exact, tower, open_session(build(siglip.weights_path, quantised=False)))
    return exact


def test_the_picture_tower_computes_what_the_published_one_does(siglip):
    exact = unquantised(siglip, "_picture_tower", build_picture_graph).embed_picture(PATTERN)
    assert exact[:8] == pytest.approx(PUBLISHED_PICTURE, abs=2e-4)
    assert siglip.embed_picture(PATTERN) @ exact > 0.97


def test_the_text_tower_computes_what_the_published_one_does(siglip):
    exact = unquantised(siglip, "_text_tower", build_text_graph).embed_text(TEXT)
    assert exact[:8] == pytest.approx(PUBLISHED_TEXT, abs=2e-4)
    assert siglip.embed_text(TEXT) @ exact > 0.99


@pytest.mark.parametrize("text", ["", "word " * 50_000, "\0<eos>\ud800金閣寺"], ids=["empty", "long", "odd"])
def test_any_text_gives_a_unit_vector(siglip, text):
    assert np.linalg.norm(siglip.embed_text(text)) == pytest.approx(1, abs=1e-4)


def test_a_sliver_of_grey_gives_a_vector(siglip):
    assert siglip.embed_picture(np.zeros((1, 900), np.uint8)).shape == (WIDTH,)


def test_a_named_folder_is_used_and_its_lack_explained(siglip, tmp_path):
    with pytest.raises(ModelUnavailableError, match=f"subfolder {SIGLIP.subfolder}"):
        load_siglip(tmp_path)
    (folder := tmp_path / SIGLIP.subfolder).mkdir()
    for file, path in zip(SIGLIP.files, (siglip.weights_path, siglip.tokenizer_path), strict=True):
        (folder / file.name).symlink_to(path)
    assert load_siglip(tmp_path).weights_path.parent == folder
