"""Trials summed up in tables, and as an HTML report that draws the worst pages."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from statistics import fmean

from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.layout.overlay import draw_outline, draw_regions
from enrich.research.evaluation.layout.baselines import TESSERACT, XY_CUT
from enrich.research.evaluation.layout.captions import caption_pairs, is_read_right
from enrich.research.evaluation.layout.scores import (
    MATCH_IOU,
    TIGHT_IOU,
    Counts,
    count_boxes,
    count_pixels,
    illustration_boxes,
    ratio,
    score_regions,
)
from enrich.research.evaluation.layout.trials import AS_IT_IS, PageResult, Trial
from enrich.research.evaluation.tables import ALL, Row, Table, as_html_parts, html_document, html_image

NOTHING = float("nan")

WORST_PAGES = 24  # of each trial
PAGE_SIDE = 700
TRUTH_COLOUR = (0, 90, 255)
LEGEND = "True illustrations are blue, found ones orange, and captions green. Other kinds bear their name."


def summary_table(trials: Sequence[Trial]) -> Table:
    baseline = next((_seconds(trial) for trial in trials if trial.method == TESSERACT), NOTHING)
    rows = [
        _names(trial)
        | _f1_scores(trial.results)
        | {"Captions right": _captions_right(trial), "CPU s per page": _seconds(trial)}
        | {"× Tesseract": ratio(_seconds(trial), baseline)}
        for trial in _finders(trials)
    ]
    note = "“Left out” is what each page's model was trained without. CPU time is for layout alone."
    return Table("summary", "Summary", note, rows)


def illustration_table(trials: Sequence[Trial]) -> Table:
    rows = []
    for trial in _finders(trials):
        for collection, results in _by_collection(trial.results).items():
            boxes = pooled_boxes(results, MATCH_IOU)
            pixels = sum((count_pixels(*pair) for pair in _box_pairs(results)), Counts())
            counts: Row = {"Collection": collection, "TP": boxes.tp, "FN": boxes.fn, "FP": boxes.fp}
            rows.append(_names(trial) | counts | _f1_scores(results) | _percentages(pixels, " pixels"))
    note = "Boxes are paired by Hungarian matching at IoU 0.5. Pixels are percentages of the true ones."
    return Table("illustrations", "Illustrations", note, rows)


def block_table(counts: Mapping[str, Counts]) -> Table:
    rows = [{"Features": name, **_percentages(blocks)} for name, blocks in counts.items()]
    note = "The correlation SVM on blocks of pages left out, as percentages of the picture blocks."
    return Table("blocks", "Blocks by feature set", note, rows)


def region_table(trials: Sequence[Trial]) -> Table:
    rows = []
    for trial in trials:
        scores = [score_regions(result.page, result.regions) for result in trial.results]
        text = sum((score.text for score in scores), Counts())
        other = sum((score.non_text for score in scores), Counts())
        entities = sum((score.entities for score in scores if score.entities), Counts())
        classes = {
            "Text P": text.precision,
            "Text R": text.recall,
            "Non-text P": other.precision,
            "Non-text R": other.recall,
            "Region F": (text.f1 + other.f1) / 2,
        }
        detection = {"Detection": entities.recall, "Recognition": entities.precision, "EDM": entities.f1}
        rows.append(
            _names(trial)
            | (dict.fromkeys(classes, NOTHING) if trial.method == XY_CUT else classes)
            | detection
        )
    note = "Region F is the mean of the two classes' F. EDM counts only pages with all text labelled."
    return Table("regions", "Regions", note, rows)


def pooled_boxes(results: Sequence[PageResult], min_iou: float = MATCH_IOU) -> Counts:
    return sum((count_boxes(*pair, min_iou) for pair in _box_pairs(results)), Counts())


def _box_pairs(results: Sequence[PageResult]) -> Iterator[tuple[list[Box], list[Box]]]:
    for result in results:
        if Kind.ILLUSTRATION in result.page.labelled:
            yield result.page.boxes(Kind.ILLUSTRATION), illustration_boxes(result.regions)


def _finders(trials: Sequence[Trial]) -> list[Trial]:
    return [trial for trial in trials if trial.method != XY_CUT]


def _by_collection(results: Sequence[PageResult]) -> dict[str, Sequence[PageResult]]:
    names = sorted({result.page.collection for result in results})
    parts: dict[str, Sequence[PageResult]] = {
        name: [f for f in results if f.page.collection == name] for name in names
    }
    return parts | {ALL: results} if len(parts) > 1 else parts


def _names(trial: Trial) -> Row:
    return {"Method": trial.method, "Left out": trial.split}


def _f1_scores(results: Sequence[PageResult]) -> Row:
    return {f"F1 at {iou}": pooled_boxes(results, iou).f1 for iou in (MATCH_IOU, TIGHT_IOU)}


def _percentages(counts: Counts, unit: str = "") -> Row:
    return {
        f"{name.upper()} %{unit}": 100 * ratio(count, counts.tp + counts.fn)
        for name, count in vars(counts).items()
    }


def _seconds(trial: Trial) -> float:
    return fmean(result.seconds for result in trial.results)


def _captions_right(trial: Trial) -> float:
    pairs = [pair for result in trial.results for pair in caption_pairs(result.page, result.regions)]
    return ratio(sum(is_read_right(*pair) for pair in pairs), len(pairs)) if trial.captions_read else NOTHING


def as_html(title: str, tables: Sequence[Table], trials: Sequence[Trial]) -> str:
    shown = [trial for trial in trials if trial.method not in (TESSERACT, XY_CUT)] or trials
    return html_document(title, [*as_html_parts(tables), *map(_worst_pages, shown)])


def _worst_pages(trial: Trial) -> str:
    faulty = [(faults, result) for result in trial.results if (faults := list(_faults(result, trial)))]
    faulty.sort(key=lambda pair: (-_wrong_boxes(pair[1]), -len(pair[0])))
    cards = "\n".join(_card(result, faults) for faults, result in faulty[:WORST_PAGES])
    left_out = "" if trial.split == AS_IT_IS else f", with each {trial.split} left out"
    return (
        f"<h2>The worst pages of {escape(trial.method)}{left_out}</h2>"
        f"<p>Pages with a fault: {len(faulty)} of {len(trial.results)}. {LEGEND}</p>"
        f'<div class="cards">{cards}</div>'
    )


def _wrong_boxes(result: PageResult) -> int:
    boxes = pooled_boxes([result])
    return boxes.fn + boxes.fp


def _faults(result: PageResult, trial: Trial) -> Iterator[str]:
    boxes, tight = pooled_boxes([result]), pooled_boxes([result], TIGHT_IOU)
    counts = {"missed": boxes.fn, "false": boxes.fp, "loosely boxed": boxes.tp - tight.tp}
    if any(counts.values()):
        yield ", ".join(f"{count} {fault}" for fault, count in counts.items() if count)
    for typed, read in caption_pairs(result.page, result.regions) if trial.captions_read else ():
        if not is_read_right(typed, read):
            yield f"“{typed}” was read as “{read.text}”" if read else f"“{typed}” was not found"


def _card(result: PageResult, faults: Sequence[str]) -> str:
    page = result.page
    drawn = draw_regions(page.pixels(), [region for region in result.regions if region.kind is not Kind.TEXT])
    for box in page.boxes(Kind.ILLUSTRATION):
        draw_outline(drawn, box.corners, TRUTH_COLOUR)
    lines = "<br>".join(map(escape, faults))
    return (
        f"<figure>{html_image(drawn, PAGE_SIDE, f'{page.name} with its boxes')}"
        f"<figcaption><b>{escape(page.collection)}: {escape(page.name)}</b><br>{lines}</figcaption></figure>"
    )
