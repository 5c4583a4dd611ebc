"""Runs strategies beside the event loop, so that one that hangs holds up only its own site."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from sunkeep.errors import RunError

Result = TypeVar("Result")

PLAN_LIMIT_S = 120  # The first plan on a new machine also compiles its kernels.
PLANS_AT_ONCE = 4
TURN_S = 2


class PlanThread:
    """A thread cannot be killed, so no new work starts while work that was given up on runs.

    `turns` is shared among sites. Work that outlasts its turn carries on without one.
    """

    def __init__(self, turns: asyncio.Semaphore, limit_s: float = PLAN_LIMIT_S) -> None:
        self._turns = turns
        self._limit_s = limit_s
        self._thread: threading.Thread | None = None

    async def run(self, work: Callable[[], Result]) -> Result:
        if self._thread and self._thread.is_alive():
            raise RunError("the strategy is still busy with an earlier plan")
        outcome: Future[Result] = Future()
        outcome.set_running_or_notify_cancel()

        def report() -> None:
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)

        thread = threading.Thread(target=report, daemon=True)
        result = asyncio.wrap_future(outcome)
        try:
            async with self._turns:
                thread.start()
                await asyncio.wait([result], timeout=min(TURN_S, self._limit_s))
            await asyncio.wait([result], timeout=max(self._limit_s - TURN_S, 0))
            if not result.done():
                self._thread = thread
                raise RunError(f"the strategy gave no plan in {self._limit_s:g} s")
            return result.result()
        finally:
            result.cancel()
