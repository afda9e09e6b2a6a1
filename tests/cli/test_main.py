import subprocess
import sys

import pytest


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
