"""The two NLPs of `multi-scale`, on the requests that a day of the synthetic example makes."""

import time
from collections.abc import Iterator
from datetime import timedelta
from functools import partial

from benchmarks.result import Result, median_s
from sunkeep.core.backtest.replay import replay
from sunkeep.core.backtest.specialists import LocalSpecialists
from sunkeep.core.planning.coarse_nlp import refine
from sunkeep.core.planning.fine_nlp import track
from sunkeep.core.planning.refine_request import RefineRequest, TrackRequest, Trajectory
from sunkeep.demo.example import FIRST_DAY, LEARNING_DAYS, example_case


class _Recorder(LocalSpecialists):
    def __init__(self) -> None:
        super().__init__()
        self.coarse: list[RefineRequest] = []
        self.fine: list[TrackRequest] = []

    def refine(self, request: RefineRequest) -> Trajectory:
        self.coarse.append(request)
        return super().refine(request)

    def track(self, request: TrackRequest) -> Trajectory:
        self.fine.append(request)
        return super().track(request)


def measure() -> Iterator[Result]:
    day = FIRST_DAY + timedelta(LEARNING_DAYS)
    case, asked = example_case(day, day + timedelta(1)), _Recorder()
    started = time.perf_counter()
    outcome = replay(case, "multi-scale", ask=asked)
    day_s = time.perf_counter() - started
    if outcome.notes:
        raise RuntimeError(" ".join(outcome.notes))
    coarse_s = median_s(partial(refine, request) for request in asked.coarse)
    fine_s = median_s(partial(track, request) for request in asked.fine)
    yield Result("Coarse NLP, 96 slots (synthetic)", 1000 * coarse_s, "ms", 30, "paper: 430 ms")
    yield Result("Fine NLP, 900 seconds (synthetic)", fine_s, "s", 0.2, "paper: 3.5 s")
    yield Result("multi-scale, a day with set-up (synthetic)", day_s, "s", 60)
