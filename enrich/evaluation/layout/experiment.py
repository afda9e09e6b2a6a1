"""One whole evaluation: the methods and their baselines on a data set, summed up in tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from enrich.evaluation.layout import tables
from enrich.evaluation.layout.baselines import CONTENDERS, TESSERACT, XY_CUT
from enrich.evaluation.layout.blocks import count_blocks
from enrich.evaluation.layout.folds import SPLITS, Fold
from enrich.evaluation.layout.homogeneity import homogeneity_table
from enrich.evaluation.layout.trials import AS_IT_IS, Finding, Looks, Runner, Trial, examples_of
from enrich.layout.training import Trainable
from enrich.layout.truth import LabelledPage
from enrich.plugins import load_entry


@dataclass(frozen=True)
class Experiment:
    methods: Sequence[str]
    splits: Sequence[str] = ()  # with none, each method is scored with the weights that it has
    weights: Path | None = None
    model_dir: Path | None = None
    captions: bool = False
    language: str | None = None

    def run(self, pages: Sequence[LabelledPage], runner: Runner) -> tuple[list[tables.Table], list[Trial]]:
        folds = {split: SPLITS[split](pages) for split in self.splits}
        methods = {name: self._load(name) for name in dict.fromkeys([*self.methods, TESSERACT, XY_CUT])}
        looks = runner.first_pass(methods, pages, training=bool(folds))
        languages = runner.languages(looks[XY_CUT], self.language) if self.captions else {}
        trials = []
        for name, method in methods.items():
            first, *others = _trials(name, method, looks[name], folds, runner)
            trials += [
                runner.read_captions(first, languages) if languages and name in self.methods else first,
                *others,
            ]
        results = [
            tables.summary_table(trials),
            tables.illustration_table(trials),
            tables.region_table(trials),
        ]
        if folds and "correlation" in looks:
            results.append(
                tables.block_table(count_blocks(examples_of(looks["correlation"]), folds[self.splits[0]]))
            )
        if "texture" in looks:
            results.append(
                homogeneity_table([it.clusters for it in looks["texture"].values() if it.clusters])
            )
        return results, trials

    def _load(self, name: str) -> Any:
        method = load_entry(CONTENDERS, name, "method")
        if self.splits and hasattr(method, "untrained"):
            return method.untrained(self.model_dir)
        return method.load(self.weights, self.model_dir)


def _trials(
    name: str, method: Any, looks: Looks, folds: Mapping[str, Sequence[Fold]], runner: Runner
) -> Iterator[Trial]:
    if folds and isinstance(method, Trainable):
        for split, own in folds.items():
            yield Trial(name, split, runner.cross_validate(method, looks, own))
    else:
        yield Trial(
            name, AS_IT_IS, [Finding(page, look.result, look.seconds) for page, look in looks.items()]
        )
