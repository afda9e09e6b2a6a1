import subprocess
import sys
from dataclasses import replace

import pytest

from index.backbone import DINOV2, load_backbone


def test_help_imports_nothing_heavy():
    program = (
        "import sys, enrich.cli; enrich.cli.main(['--help'], standalone_mode=False); print(*sys.modules)"
    )
    printed = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout

    assert "serve" in printed
    assert not {"numpy", "flask", "rich", "requests"} & set(printed.split())


@pytest.mark.parametrize(
    "call",
    [
        ["frobnicate"],
        ["books", "--library", "nowhere"],
        ["export", "no-such-book", "--format", "jsonl"],
        ["export", "caf\udce9", "--format", "jsonl"],  # typed at a Latin-1 terminal
        ["add", "book", "--source", "altavista"],
        ["add", "book", "--source", "folder:nowhere"],
        ["add", "book", "--source", "folder:.", "--language", "klingon"],
        ["segment", "book", "--jobs", "0"],
    ],
)
def test_a_wrong_call_exits_with_2_and_prints_no_result(enrich, library, monkeypatch, call):
    monkeypatch.chdir(library.path.parent)
    result = enrich(*call)

    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr


def test_the_models_are_copied_into_a_folder_that_serves_without_a_network(enrich, tmp_path, monkeypatch):
    monkeypatch.setattr("enrich.cli.models.SIGLIP", replace(DINOV2, subfolder="second"))  # and not 1.5 GB
    result = enrich("models", "--out", tmp_path / "models")
    assert result.exit_code == 0, result.stderr
    assert load_backbone(tmp_path / "models").weights_path.parent == tmp_path / "models"
    assert (tmp_path / "models" / "second" / "model.safetensors").is_file()
