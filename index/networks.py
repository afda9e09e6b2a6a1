"""What the pretrained transformers share: finding their files, and writing and running their graphs."""

import hashlib
import os
import secrets
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from safetensors import safe_open

from index.errors import ModelDamagedError, ModelUnavailableError

PATIENCE = 10  # seconds for the hub's first answer
RETRY_SECONDS = 300
CHECKSUM_SUFFIX = ".sha256"

EPSILON = 1e-6
# Seven bits, not eight: processors without VNNI add products in pairs in 16 bits, which eight would overflow.
WEIGHT_LIMIT = 63
RUNTIME = "com.microsoft"  # the domain of onnxruntime's own fused operators

Shapes = Mapping[str, list[int | str]]


def cached_session(name: str, build_graph: Callable[[], bytes]) -> Any:
    """Open the cached graph of this name, or build it if it is absent or damaged.

    `name` must change whenever the graph does.
    """
    path = cache_folder() / f"{name}.onnx"
    if _is_as_built(path):
        with suppress(Exception):  # onnxruntime's errors share no narrower class
            return open_session(path)
    graph = build_graph()
    keep(graph, path)
    keep(f"{len(graph)} {hashlib.sha256(graph).hexdigest()}".encode(), path.with_suffix(CHECKSUM_SUFFIX))
    return open_session(graph)


def discard_damaged_graphs() -> list[Path]:
    """Delete the cached graphs that have changed since they were built, and return their paths."""
    graphs = (path.with_suffix(".onnx") for path in cache_folder().glob(f"*{CHECKSUM_SUFFIX}"))
    damaged = [path for path in graphs if path.exists() and not _is_as_built(path)]
    for path in damaged:
        with suppress(OSError):
            path.unlink()
    return damaged


def _is_as_built(graph: Path) -> bool:
    """Whether a graph has its checksum. With damaged weights it would still run, and give wrong vectors."""
    try:
        size, digest = graph.with_suffix(CHECKSUM_SUFFIX).read_text(encoding="ascii").split()
        return _is_whole(graph, ModelFile(graph.name, int(size), digest))
    except (OSError, ValueError):
        return False


def open_session(graph: bytes | Path) -> Any:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1  # images are spread over processes
    options.enable_mem_pattern = False  # a pattern is kept for each shape, and shapes vary without end
    options.log_severity_level = 4  # failures arrive as exceptions
    return onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "enrich"


def keep(data: bytes, path: Path) -> None:
    """Write a file into the cache.

    Processes may race, so each renames a whole file into place. A read-only cache costs only time.
    """
    partial = path.with_suffix(f".{secrets.token_hex(8)}.partial")
    with suppress(OSError):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(data)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


@dataclass(frozen=True)
class ModelFile:
    name: str
    size: int
    sha256: str  # everything that we trained, and every stored vector, holds for these very bytes


@dataclass(frozen=True)
class PublishedModel:
    name: str  # on the hub
    commit: str  # its owner may move `main` to other weights at any time
    files: tuple[ModelFile, ...]
    subfolder: str = ""  # of `model_dir`

    @property
    def size(self) -> str:
        size = sum(file.size for file in self.files)
        return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"

    @property
    def advice(self) -> str:
        files = " and ".join(file.name for file in self.files)
        place = f"the subfolder {self.subfolder} of a folder" if self.subfolder else "a folder"
        return f"Put {files} from https://huggingface.co/{self.name} in {place}, and set model_dir to it."


def find_files(model: PublishedModel, model_dir: Path | None, download: bool = True) -> list[Path]:
    """Return the paths of a model's checked files.

    The network is used only when no folder is named and the cache has no copy.
    """
    if model_dir:
        paths = [model_dir / model.subfolder / file.name for file in model.files]
    elif not (paths := _cached(model)):
        if not download:
            raise ModelUnavailableError(
                f"{model.name} is not here yet. `enrich add` fetches its {model.size}."
            )
        paths = _downloaded(model)
    for path, file in zip(paths, model.files, strict=True):
        try:
            if not _is_whole(path, file):
                advice = model.advice if model_dir else f"Delete {path.parents[2]}, and it is fetched again."
                raise ModelDamagedError(f"{path}: the file is damaged or holds another model. {advice}")
        except OSError as error:
            raise ModelUnavailableError(f"{path}: {error.strerror}. {model.advice}") from error
    return paths


def _is_whole(path: Path, expected: ModelFile) -> bool:
    """Whether a file has its checksum.

    Hashing a gigabyte takes seconds, so a file that has passed is trusted until it changes.
    """
    with path.open("rb") as file:
        status = os.fstat(file.fileno())
        if status.st_size != expected.size:
            return False
        mark = cache_folder() / "checked" / f"{expected.sha256[:16]}-{status.st_ino}-{status.st_ctime_ns}"
        if not mark.exists():
            if hashlib.file_digest(file, "sha256").hexdigest() != expected.sha256:
                return False
            keep(b"", mark)
    return True


def _cached(model: PublishedModel) -> list[Path]:
    from huggingface_hub import try_to_load_from_cache

    for revision in (model.commit, "main"):
        found = [try_to_load_from_cache(model.name, file.name, revision=revision) for file in model.files]
        if len(paths := [Path(path) for path in found if isinstance(path, str)]) == len(found):
            return paths
    return []


def _downloaded(model: PublishedModel) -> list[Path]:
    """Download a model's files, or fail at once if that has just failed.

    With no network, each step of a run and each request to a server would otherwise wait anew.
    """
    outcome = _download(model, period=time.monotonic() // RETRY_SECONDS)
    if isinstance(outcome, str):
        raise ModelUnavailableError(f"{model.name} cannot be downloaded: {outcome}. {model.advice}")
    return outcome


@lru_cache(4)
def _download(model: PublishedModel, period: float) -> list[Path] | str:
    """Return the files, or why there are none.

    It is tried once in each period. The hub shows the progress.
    """
    from huggingface_hub import hf_hub_download

    try:
        revision = _served_revision(model)
        print(f"Fetching {model.name} ({model.size}). This happens once.", file=sys.stderr)
        return [Path(hf_hub_download(model.name, file.name, revision=revision)) for file in model.files]
    except Exception as error:  # the hub passes on the errors of whichever HTTP client it uses
        return str(error).partition("\n")[0].rstrip(".") or type(error).__name__


def _served_revision(model: PublishedModel) -> str:
    """Return the pinned commit, or `main` if the hub is a mirror that refuses commits. The checksums hold.

    With no network this fails at once, where the download itself would retry for a minute.
    """
    from huggingface_hub import get_hf_file_metadata, hf_hub_url
    from huggingface_hub.errors import HfHubHTTPError

    def probe(revision: str) -> str:
        get_hf_file_metadata(hf_hub_url(model.name, model.files[0].name, revision=revision), timeout=PATIENCE)
        return revision

    try:
        return probe(model.commit)
    except HfHubHTTPError:
        return probe("main")


class Graph:
    """Each method that adds nodes returns the name of their result."""

    def __init__(self, weights_path: Path, quantised: bool) -> None:
        import onnx  # slow to import, and needed only until the graph is cached

        self._onnx, self._weights_path, self.quantised = onnx, weights_path, quantised
        self._model = onnx.helper.make_model(
            onnx.helper.make_graph([], weights_path.stem, [], []),
            opset_imports=[onnx.helper.make_opsetid("", 20), onnx.helper.make_opsetid(RUNTIME, 1)],
            ir_version=9,
        )

    def weight(self, name: str) -> NDArray[np.float32]:
        """Read a tensor. The file is opened anew for each tensor, so that it is never in memory whole."""
        with safe_open(self._weights_path, "numpy") as file:
            return file.get_tensor(name)

    def affine(self, name: str) -> tuple[NDArray[Any], NDArray[Any]]:
        return self.weight(f"{name}.weight"), self.weight(f"{name}.bias")

    def linear(self, tokens: str, matrix: NDArray[Any], bias: NDArray[Any]) -> str:
        if not self.quantised:
            return self.exact_linear(tokens, matrix, bias)
        steps = np.abs(matrix).max(axis=1) / WEIGHT_LIMIT
        levels = np.rint(matrix.T / steps).astype(np.int8)
        return self.node("DynamicQuantizeMatMul", tokens, levels, steps, "", bias, domain=RUNTIME)

    def exact_linear(self, tokens: str, matrix: NDArray[Any], bias: NDArray[Any]) -> str:
        return self.node("Add", self.node("MatMul", tokens, matrix.T), bias)

    def attention(self, query: str | NDArray[Any], key: str, value: str, heads: int) -> str:
        return self.node("MultiHeadAttention", query, key, value, domain=RUNTIME, num_heads=heads)

    def norm(self, tokens: str, name: str) -> str:
        return self.node("LayerNormalization", tokens, *self.affine(name), epsilon=EPSILON)

    def node(self, operator: str, *inputs: str | NDArray[Any], **attributes: Any) -> str:
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        nodes = self._model.graph.node
        result = f"{operator}{len(nodes)}"
        nodes.append(self._onnx.helper.make_node(operator, names, [result], **attributes))
        return result

    def name(self, tokens: str, name: str) -> None:
        self._model.graph.node.append(self._onnx.helper.make_node("Identity", [tokens], [name]))

    def serialise(self, inputs: Shapes, outputs: Shapes) -> bytes:
        describe, floats = self._onnx.helper.make_tensor_value_info, self._onnx.TensorProto.FLOAT
        self._model.graph.input.extend(describe(name, floats, shape) for name, shape in inputs.items())
        self._model.graph.output.extend(describe(name, floats, shape) for name, shape in outputs.items())
        return bytes(self._model.SerializeToString())

    def _constant(self, values: NDArray[Any]) -> str:
        constants = self._model.graph.initializer
        name = f"constant{len(constants)}"
        values = values.astype(np.float32) if values.dtype.kind == "f" else values
        constants.append(self._onnx.numpy_helper.from_array(values, name))
        return name
