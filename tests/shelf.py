"""A short book on disk, and the commands that tests run on it."""

import json
import shutil


class Shelf:
    """Two pages of the sample, a copy of its photographs, and a library to add them to."""

    def __init__(self, folder, sample, enrich):
        self.enrich, self.library, self.pages = enrich, folder / "Bücher 図書", folder / "travels"
        self.photographs = shutil.copytree(sample.photographs, folder / "photographs")
        self.pages.mkdir()
        shutil.copy(sample.pages / "page-1.jpg", self.pages / "p2.jpg")
        shutil.copy(sample.pages / "page-2.jpg", self.pages / "p10.jpg")

    def command(self, *options, source=None):
        source = source or f"folder:{self.photographs}"
        return ("add", self.pages, "--language", "en", "--jobs", 1, "--source", source, *options)

    def add(self, *options, source=None, **run_options):
        return self.enrich(*self.command(*options, source=source), "--library", self.library, **run_options)

    def lines(self):
        result = self.enrich("export", "--library", self.library, "--format", "jsonl")
        return [json.loads(line) for line in result.stdout.splitlines()]
