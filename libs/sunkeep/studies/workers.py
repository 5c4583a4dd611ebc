"""Runs backtests on every core."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, BrokenExecutor, ProcessPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from sunkeep.core.backtest.case import Case
from sunkeep.core.backtest.compare import Score, run_scored, score
from sunkeep.core.backtest.replay import Progress
from sunkeep.errors import RunError
from sunkeep.reports.timeline import MAX_POINTS, Timeline, timeline

_shares: Any = None  # In a worker: how far each task has come, in memory shared with the parent.


class Task(NamedTuple):
    case: Case
    strategy: str
    max_points: int = MAX_POINTS


class Result(NamedTuple):
    score: Score
    timeline: Timeline


def run_all(tasks: Sequence[Task], progress: Progress) -> list[Result]:
    """The results in the tasks' order. A failure or Ctrl-C stops every worker at once."""
    context = multiprocessing.get_context("spawn")  # A fork would copy the progress bar's locks.
    shares = context.RawArray("d", len(tasks))
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(min(_cores(), len(tasks)), context, _start, (shares,)) as pool:
        try:
            with _children_ignore_interrupts():
                futures = [pool.submit(_run, number, task) for number, task in enumerate(tasks)]
            waiting = set(futures)
            while waiting:
                done, waiting = wait(waiting, 0.2, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                progress(sum(shares) / len(tasks))
        except BrokenExecutor:
            raise RunError("a worker was killed, perhaps for want of memory.") from None
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise
    return [future.result() for future in futures]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _children_ignore_interrupts() -> Iterator[None]:
    """A process inherits blocked signals, so Ctrl-C reaches only the parent, when this ends."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start(shares: Any) -> None:
    global _shares
    _shares = shares
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(number: int, task: Task) -> Result:
    case, strategy, max_points = task
    outcome, errors = run_scored(case, strategy, partial(_shares.__setitem__, number))
    _shares[number] = 1
    return Result(score(case, strategy, outcome, errors), timeline(case, outcome.trace, max_points))
