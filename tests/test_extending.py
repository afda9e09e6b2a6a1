"""The manual's example source, installed as a package of its own."""

import json
import os
import re
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

MANUAL = (Path(__file__).parents[1] / "docs" / "extending.md").read_text(encoding="utf-8")
ENTRY_POINTS = """
[enrich.sources]
archive = archive_source:Archive
folder = archive_source:Archive
[enrich.methods]
mine = enrich.layout.texture:Texture
[enrich.rankers]
mine = index.rankers.paper:GoldRanker
"""


def install(folder):
    (details := folder / "archive_source-1.dist-info").mkdir(parents=True)
    (details / "METADATA").write_text("Metadata-Version: 2.1\nName: archive-source\nVersion: 1\n")
    (details / "entry_points.txt").write_text(ENTRY_POINTS)
    (folder / "archive_source.py").write_text(re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)[0])
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))

    def run(*arguments):
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)

    return run


def test_the_example_source_gives_a_book_its_links(shelf, tmp_path):
    python = install(tmp_path / "packages")
    handler = partial(SimpleHTTPRequestHandler, directory=shelf.photographs)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as archive:
        threading.Thread(target=archive.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{archive.server_port}"
        file = min(shelf.photographs.glob("*.jpg")).name
        found = [{"image": f"{address}/{file}", "title": "From the archive", "licence": "CC0"}]
        (shelf.photographs / "search").write_text(json.dumps(found))
        command = shelf.command("--library", shelf.library, source=f"archive:{address}")
        result = python("-c", "from enrich.cli import main; main()", *command)
        archive.shutdown()
    assert result.returncode == 0, result.stderr
    assert {link["title"] for line in shelf.lines() for link in line["links"]} == {"From the archive"}


def test_a_package_adds_methods_and_rankers_but_replaces_nothing(tmp_path):
    script = """
from enrich.layout import load_method
from enrich.sources import SOURCES
from index.rankers import load_ranker
print(type(load_method("mine")).__name__, type(load_ranker("mine")).__name__, SOURCES["folder"])"""
    result = install(tmp_path)("-c", script)
    assert result.stdout.split() == ["Texture", "GoldRanker", "enrich.sources.folder:Folder"], result.stderr
