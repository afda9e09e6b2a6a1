import time
from types import SimpleNamespace

from enrich.core.http.throttle import Pace
from enrich.pipeline.linking import Forecast
from enrich.pipeline.report import ILLUSTRATIONS, Report
from enrich.sources.mediawiki import API_LIMITS


def test_the_time_is_told_once_for_the_illustrations_that_are_left():
    notices = []
    report = Report(SimpleNamespace(progress=lambda *_: None, notice=notices.append))
    forecast = Forecast([SimpleNamespace(seconds_per_illustration=lambda: 20.0)], report)
    report.expect(ILLUSTRATIONS, 121)
    for _ in range(3):
        report.advance(ILLUSTRATIONS)
        forecast.tell_once()
    assert notices == ["At Wikimedia's pace, the searches for 120 illustrations take about 40 minutes."]


def test_a_slow_call_costs_its_pause_too():
    pace = Pace(API_LIMITS)
    pace.count(started=time.monotonic() - 1.1, size=0)
    assert 6.1 <= pace.seconds_per_request() < 7
