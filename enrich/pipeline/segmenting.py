"""Pages in, layouts out, with no library: the work of `enrich segment`."""

import asyncio
from collections import deque
from collections.abc import Generator

from enrich.layout.method import Method
from enrich.pipeline.reading import PageReader, can_read_captions
from enrich.pipeline.report import PAGES
from enrich.steps import SegmentedPage, Segmenter


def segment_pages(
    reader: PageReader, method: Method, language: str | None, *, captions: bool, overlays: bool
) -> Generator[SegmentedPage, None, None]:
    """In the order of the input, with only a few pages under way."""
    with asyncio.Runner() as runner:
        reader.report.expect(PAGES, len(reader.pages))
        captions = captions and can_read_captions(language, reader.report)
        language = runner.run(reader.choose_language(language)) if captions else None
        segmenter = Segmenter(runner.run(reader.study(method)), language)
        step = segmenter.with_overlay if overlays else segmenter.layout_only

        waiting = deque(reader.pages)
        under_way: deque[asyncio.Task[SegmentedPage | None]] = deque()
        while waiting or under_way:
            while waiting and len(under_way) < 2 * reader.workers.capacity:
                under_way.append(runner.get_loop().create_task(reader.read(waiting.popleft(), step)))
            page = runner.run(asyncio.wait_for(under_way.popleft(), None))
            reader.report.advance(PAGES)
            if page:
                yield page
