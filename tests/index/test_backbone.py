import os
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from index.backbone import DINOV2, PATCH, WEIGHTS, WIDTH, Backbone, build_graph, fit_patches, load_backbone
from index.errors import ModelUnavailableError
from index.networks import cache_folder, open_session
from index.vectors import unit

ROWS, COLUMNS = np.mgrid[:84, :112]
PATTERN = np.dstack([2 * COLUMNS, 3 * ROWS, 255 * ((COLUMNS // 16 + ROWS // 12) % 2)]).astype(np.uint8)
# The first values that `Dinov2Model` of transformers 5.27 gives for PATTERN.
PUBLISHED_CLASS_TOKEN = [-2.226, 1.869, 0.592, -1.491, 1.729, -1.617, -1.241, -0.263]
PUBLISHED_PATCH_2_5 = [-4.167, 5.576, -0.623, -6.286, -1.069, 1.403, 2.033, 3.466]

LOAD = """
from index.backbone import DINOV2, load_backbone
from index.errors import ModelUnavailableError
try:
    print(load_backbone().weights_path.stat().st_size)
except ModelUnavailableError as error:
    print(error)
"""


@pytest.fixture(scope="module")
def backbone():
    return load_backbone()


@pytest.fixture(scope="module")
def unquantised(backbone):
    exact = Backbone(backbone.weights_path)
    exact._sessions[12] = open_session(build_graph(backbone.weights_path, 12, quantised=False))
    return exact.tokens(PATTERN)


def load_from_hub(port, home, script=LOAD):
    """In a process of its own, since the hub's client reads the environment once."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("HF_")}
    environment |= {"HF_ENDPOINT": f"http://127.0.0.1:{port}", "HF_HOME": str(home), "no_proxy": "127.0.0.1"}
    return subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)


def test_the_graph_computes_what_the_published_model_does(unquantised):
    assert unquantised.whole[:8] == pytest.approx(PUBLISHED_CLASS_TOKEN, abs=2e-3)
    assert unquantised.patches[2, 5, :8] == pytest.approx(PUBLISHED_PATCH_2_5, abs=2e-3)


def test_quantising_keeps_the_tokens(backbone, unquantised):
    tokens = backbone.tokens(PATTERN)
    assert unit(tokens.whole) @ unit(unquantised.whole) > 0.97
    assert (unit(tokens.patches) * unit(unquantised.patches)).sum(axis=2).mean() > 0.95


def test_a_shallow_run_gives_the_deep_run_s_early_layer(backbone):
    early, _ = backbone.layers(PATTERN, [2, 12])
    assert backbone.tokens(PATTERN, depth=2).patches == pytest.approx(early.patches, abs=1e-4)


@pytest.mark.parametrize(("shape", "grid"), [((1, 1), (4, 4)), ((3, 900), (1, 4)), ((200, 100, 3), (4, 2))])
def test_an_image_of_any_shape_can_be_fitted(backbone, shape, grid):
    assert backbone.tokens(fit_patches(np.zeros(shape, np.uint8), 4 * PATCH)).patches.shape == (*grid, WIDTH)


def test_an_image_that_was_not_fitted_is_refused(backbone):
    with pytest.raises(ValueError, match="multiples of 14"):
        backbone.tokens(PATTERN[1:])


def test_a_damaged_graph_is_built_again(backbone, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    before = Backbone(backbone.weights_path).tokens(PATTERN, depth=1)
    (graph,) = cache_folder().glob("*.onnx")
    whole = graph.read_bytes()
    graph.write_bytes(whole[: len(whole) // 2])
    assert np.array_equal(Backbone(backbone.weights_path).tokens(PATTERN, depth=1).whole, before.whole)
    assert graph.read_bytes() == whole


def test_it_runs_where_no_cache_can_be_written(backbone, tmp_path, monkeypatch):
    (tmp_path / "enrich").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert Backbone(backbone.weights_path).tokens(PATTERN, depth=1).whole.shape == (WIDTH,)


def test_a_named_folder_is_used(backbone, tmp_path):
    (tmp_path / WEIGHTS.name).symlink_to(backbone.weights_path)
    assert np.array_equal(load_backbone(tmp_path).tokens(PATTERN).whole, backbone.tokens(PATTERN).whole)


def test_a_folder_without_the_model_is_named_in_the_error(tmp_path):
    with pytest.raises(ModelUnavailableError, match=f"{tmp_path.name}.*No such file"):
        load_backbone(tmp_path)


@pytest.mark.parametrize("size", [1000, WEIGHTS.size])
def test_a_cut_or_damaged_model_is_refused_before_any_work(tmp_path, size):
    with (tmp_path / WEIGHTS.name).open("wb") as file:
        file.truncate(size)
    with pytest.raises(ModelUnavailableError, match="damaged"):
        load_backbone(tmp_path)


def test_with_no_network_and_no_copy_it_says_what_to_do(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = load_from_hub(deaf.getsockname()[1], tmp_path)
    assert "cannot be downloaded" in result.stdout
    assert "set model_dir" in result.stdout
    assert result.stderr == ""


def test_a_hub_that_fails_is_not_asked_again_at_once(tmp_path):
    lasting = "import index.networks as hub; hub.RETRY_SECONDS = 1e12"
    requests = []

    class Hub(BaseHTTPRequestHandler):
        def do_HEAD(self):
            requests.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Hub) as hub:
        threading.Thread(target=hub.serve_forever, daemon=True).start()
        result = load_from_hub(hub.server_port, tmp_path, lasting + 2 * LOAD)
        hub.shutdown()
    assert result.stdout.count("cannot be downloaded") == 2
    assert [path.split("/")[-2] for path in requests] == [DINOV2.commit, "main"]


def test_the_model_is_fetched_once(backbone, tmp_path):
    requests = []

    class Hub(BaseHTTPRequestHandler):
        def do_HEAD(self):
            requests.append(self.path)
            self.send_response_only(200 if self.path.endswith(WEIGHTS.name) else 404)
            self.send_header("Content-Length", WEIGHTS.size if self.path.endswith(WEIGHTS.name) else 0)
            self.send_header("ETag", WEIGHTS.sha256)
            self.send_header("X-Repo-Commit", "0" * 40)
            self.end_headers()

        def do_GET(self):
            self.do_HEAD()
            if self.path.endswith(WEIGHTS.name):
                self.wfile.write(backbone.weights_path.read_bytes())

    with HTTPServer(("127.0.0.1", 0), Hub) as hub:
        threading.Thread(target=hub.serve_forever, daemon=True).start()
        first = load_from_hub(hub.server_port, tmp_path)
        requests.clear()
        second = load_from_hub(hub.server_port, tmp_path)
        hub.shutdown()
    assert first.stdout == second.stdout == f"{WEIGHTS.size}\n"
    assert "Fetching facebook/dinov2-small" in first.stderr
    assert (requests, second.stderr) == ([], "")
