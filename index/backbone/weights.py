"""Finding the published weights: in a named folder, in the Hugging Face cache, or by one download."""

import hashlib
import sys
import time
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from index.errors import ModelUnavailableError

MODEL = "facebook/dinov2-small"
WEIGHTS_FILE = "model.safetensors"
# Everything that we trained, and every stored vector, holds for these weights alone.
WEIGHTS_SHA256 = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"
WEIGHTS_BYTES = 88_249_960
PATIENCE = 10  # seconds for the hub's first answer
RETRY_SECONDS = 300
ADVICE = f"Put {WEIGHTS_FILE} from https://huggingface.co/{MODEL} in a folder, and set model_dir to it."

Weights = dict[str, NDArray[np.float32]]


def find_weights(model_dir: Path | None) -> Path:
    """The network is used only when no folder is named and the cache has no copy."""
    path = model_dir / WEIGHTS_FILE if model_dir else _cached() or _downloaded()
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise ModelUnavailableError(f"{path}: {error.strerror}. {ADVICE}") from error
    if digest != WEIGHTS_SHA256:
        raise ModelUnavailableError(f"{path}: the file is damaged or holds another model. {ADVICE}")
    return path


def _cached() -> Path | None:
    from huggingface_hub import try_to_load_from_cache

    found = try_to_load_from_cache(MODEL, WEIGHTS_FILE)
    return Path(found) if isinstance(found, str) else None


def _downloaded() -> Path:
    """With no network, each step of a run and each request to a server would otherwise wait anew."""
    outcome = _download(period=time.monotonic() // RETRY_SECONDS)
    if isinstance(outcome, str):
        raise ModelUnavailableError(f"{MODEL} cannot be downloaded: {outcome}. {ADVICE}")
    return outcome


@lru_cache(1)
def _download(period: float) -> Path | str:
    """The file, or why there is none. It is tried once in each period."""
    from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url

    try:
        # Ask once first: with no network, the download itself would retry for a minute.
        get_hf_file_metadata(hf_hub_url(MODEL, WEIGHTS_FILE), timeout=PATIENCE)
        print(f"Fetching {MODEL} ({WEIGHTS_BYTES / 1e6:.0f} MB). This happens once.", file=sys.stderr)
        return Path(hf_hub_download(MODEL, WEIGHTS_FILE))
    except Exception as error:  # the hub passes on the errors of whichever HTTP client it uses
        return str(error).partition("\n")[0].rstrip(".") or type(error).__name__
