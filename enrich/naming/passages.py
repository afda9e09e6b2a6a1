"""The lines of a page gathered into passages: rows, blocks of rows, and the entries of a legend."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from enrich.core.geometry import Box
from enrich.core.lettering import PrintedLine
from enrich.naming.legends import Entry, lone_entry, split_legend
from enrich.text.lines import turned

# In heights of a letter.
WORD_SPACE = 2.6  # the widest within a row
LEADING = 1.9  # the widest gap between two rows of a block
LIKE_SIZE = 1.6  # the ratio of two sizes in one row or block
MOST_ROWS = 4  # of a block: a title has no more, and a description names its subject within them


@dataclass(frozen=True)
class Passage:
    text: str
    lines: tuple[PrintedLine, ...]
    rows: int = 1
    entry: Entry | None = None  # if it is an item of a legend
    siblings: int = 0  # how many items that legend has

    @property
    def box(self) -> Box:
        return Box.around(line.box for line in self.lines)

    @property
    def rotation(self) -> int:
        return self.lines[0].rotation

    @property
    def size(self) -> float:
        return max(1.0, max(self.lines, key=lambda line: len(line.text)).size)

    @property
    def in_prose(self) -> bool:
        return any(line.in_prose for line in self.lines)


def passages_of(lines: Sequence[PrintedLine]) -> list[Passage]:
    """Return every stretch of some lines that may be a name by itself. A line may be in several.

    Running text gives only its opening, and a legend only its title and its entries.
    """
    passages = []
    for rotation in sorted({line.rotation for line in lines}):
        rows = _rows([line for line in lines if line.rotation == rotation])
        blocks = _blocks(rows)
        legends = [_legend(block) for block in blocks]
        for block, legend in zip(blocks, legends, strict=True):
            passages += legend or [_as_entry(row) for row in block if not row.in_prose or len(block) == 1]
            if not legend and len(block) > 1:
                passages.append(_as_entry(_joined(block[:MOST_ROWS])))
    numbered = sum(bool(passage.entry and not passage.siblings) for passage in passages)
    passages = [replace(it, siblings=it.siblings or numbered) if it.entry else it for it in passages]
    return [passage for passage in passages if re.search(r"[^\W\d_]{3}|[^\x00-\u2e7f]", passage.text)]


def _rows(lines: Sequence[PrintedLine]) -> list[Passage]:
    """Join the lines that follow each other closely in one row, and return the rows from the top down."""
    rows: list[list[PrintedLine]] = []
    for line in sorted(lines, key=lambda line: _upright(line).x):
        if row := next((row for row in rows if _is_next_in_row(row[-1], line)), None):
            row.append(line)
        else:
            rows.append([line])
    rows.sort(key=lambda row: _upright(row[0]).y)
    return [Passage(" ".join(line.text for line in row), tuple(row)) for row in rows]


def _is_next_in_row(left: PrintedLine, right: PrintedLine) -> bool:
    one, other = _upright(left), _upright(right)
    shared = min(one.bottom, other.bottom) - max(one.y, other.y)
    is_close = other.x - one.right < WORD_SPACE * min(left.size, right.size)
    return is_close and shared > 0.5 * min(one.height, other.height) and not (left.in_prose or right.in_prose)


def _blocks(rows: Sequence[Passage]) -> list[list[Passage]]:
    blocks: list[list[Passage]] = []
    for row in rows:
        if block := next((block for block in reversed(blocks) if _is_next_in_block(block[-1], row)), None):
            block.append(row)
        else:
            blocks.append([row])
    return blocks


def _is_next_in_block(above: Passage, below: Passage) -> bool:
    one, other = turned(above.box, above.rotation), turned(below.box, below.rotation)
    is_under = min(one.right, other.right) > max(one.x, other.x) and other.y > one.y + one.height / 2
    is_alike = max(above.size, below.size) < LIKE_SIZE * min(above.size, below.size)
    opens_prose = below.in_prose and not above.in_prose and one.width < 0.8 * other.width
    return is_under and is_alike and other.y - one.bottom < LEADING * below.size and not opens_prose


def _legend(block: Sequence[Passage]) -> list[Passage]:
    """Return the title and the entries of a block that is a legend, and else nothing."""
    title, entries = split_legend("\n".join(row.text for row in block))
    starts = [0, *accumulate(len(row.text) + 1 for row in block)]

    def lines_of(start: int, length: int) -> Iterator[PrintedLine]:
        for row, first, last in zip(block, starts, starts[1:], strict=False):
            if first < start + length and start + 1 < last:
                yield from row.lines

    items = [
        Passage(
            entry.text,
            tuple(lines_of(entry.start, len(entry.printed))) or block[0].lines,
            1,
            entry,
            len(entries),
        )
        for entry in entries
    ]
    return [Passage(title, tuple(lines_of(0, len(title))) or block[0].lines), *items] if entries else []


def _as_entry(passage: Passage) -> Passage:
    entry = lone_entry(passage.text)
    return replace(passage, text=entry.text, entry=entry) if entry else passage


def _joined(block: Sequence[Passage]) -> Passage:
    text = re.sub(r"(?<=[^\W\d_])[-¬]\n(?=[a-z])", "", "\n".join(row.text for row in block))
    return Passage(text.replace("\n", " "), tuple(line for row in block for line in row.lines), len(block))


def _upright(line: PrintedLine) -> Box:
    return turned(line.box, line.rotation)
