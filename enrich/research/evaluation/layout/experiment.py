"""One whole evaluation: the methods and their baselines on a data set, summed up in tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from enrich.core.errors import UsageError
from enrich.core.plugins import load_entry
from enrich.core.weights import write_weights
from enrich.layout import DEFAULT_METHOD, METHODS
from enrich.layout.method import Trainable
from enrich.research.evaluation.layout import report
from enrich.research.evaluation.layout.baselines import METHODS_AND_BASELINES, TESSERACT, XY_CUT
from enrich.research.evaluation.layout.blocks import count_blocks
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.research.evaluation.layout.scores import homogeneity_table
from enrich.research.evaluation.layout.trials import (
    AS_IT_IS,
    SPLITS,
    Fold,
    Outputs,
    PageResult,
    Runner,
    Trial,
    examples_of,
    possible_splits,
)
from enrich.research.labels import LabelledPage
from enrich.research.layout.training import fit


@dataclass(frozen=True)
class LayoutExperiment:
    methods: Sequence[str]
    splits: Sequence[str] = ()  # with none, each method is scored with the weights that it has
    weights: Path | None = None
    model_dir: Path | None = None
    captions: bool = False
    language: str | None = None

    def run(self, pages: Sequence[LabelledPage], runner: Runner) -> tuple[list[report.Table], list[Trial]]:
        folds = {split: SPLITS[split](pages) for split in self.splits}
        methods = {name: self._load(name) for name in dict.fromkeys([*self.methods, TESSERACT, XY_CUT])}
        outputs = runner.first_pass(methods, pages, training=bool(folds))
        trials = []
        for name, method in methods.items():
            first, *others = _trials(name, method, outputs[name], folds, runner)
            trials += [
                runner.read_captions(first, self.language)
                if self.captions and name in self.methods
                else first,
                *others,
            ]
        summaries = [
            report.summary_table(trials),
            report.illustration_table(trials),
            report.region_table(trials),
        ]
        if folds and "correlation" in outputs:
            summaries.append(
                report.block_table(count_blocks(examples_of(outputs["correlation"]), folds[self.splits[0]]))
            )
        if "texture" in outputs:
            summaries.append(
                homogeneity_table([it.clusters for it in outputs["texture"].values() if it.clusters])
            )
        return summaries, trials

    def _load(self, name: str) -> Any:
        method = load_entry(METHODS_AND_BASELINES, name, "method")
        if self.splits and hasattr(method, "untrained"):
            return method.untrained(self.model_dir)
        return method.load(self.weights, self.model_dir)


def _trials(
    name: str, method: Any, outputs: Outputs, folds: Mapping[str, Sequence[Fold]], runner: Runner
) -> Iterator[Trial]:
    if folds and isinstance(method, Trainable):
        for split, own in folds.items():
            yield Trial(name, split, runner.cross_validate(method, outputs, own))
    else:
        yield Trial(
            name,
            AS_IT_IS,
            [PageResult(page, output.result, output.seconds) for page, output in outputs.items()],
        )


def evaluate_layout(
    datasets: Sequence[Path],
    methods: Sequence[str] = (DEFAULT_METHOD,),
    *,
    split: str | None = None,
    weights: Path | None = None,
    captions: bool = True,
    language: str | None = None,
    model_dir: Path | None = None,
    runner: Runner | None = None,
    notify: Callable[[str], None] = lambda message: None,
) -> tuple[list[report.Table], list[Trial]]:
    """The tables of scores, and each page's regions. With no `split`, every one that the pages allow."""
    if weights and split not in (None, AS_IT_IS):
        raise UsageError(f"`--split {split}` trains weights of its own. Leave out either it or `--weights`.")
    runner = runner or Runner()
    pages = [page for dataset in datasets for page in read_dataset(dataset, runner.skip)]
    splits = [] if weights or split == AS_IT_IS else [split] if split else possible_splits(pages)
    if not (splits or split or weights):
        notify("These pages are of one book, so nothing is trained: the shipped weights are scored.")
    return LayoutExperiment(methods, splits, weights, model_dir, captions, language).run(pages, runner)


def train_method(
    name: str, pages: Sequence[LabelledPage], out: Path, runner: Runner, model_dir: Path | None = None
) -> int:
    """Write the weights that a method learns from all these pages, and give the number that could be read."""
    method = load_entry(METHODS, name, "method")
    if not hasattr(method, "untrained"):
        raise UsageError(f"the method {name} learns from no labels, so there is nothing to train.")
    out.parent.mkdir(parents=True, exist_ok=True)  # a wrong place shows now, not after the training
    untrained = method.untrained(model_dir)
    outputs = runner.first_pass({name: untrained}, pages, training=True)[name]
    family = name.partition("-")[0]  # `pyramid-bayes` reads the weights of `pyramid`
    write_weights(out, family, fit(untrained, examples_of(outputs)).weights())
    return len(outputs)
