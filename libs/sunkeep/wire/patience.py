"""Waits that outlast an election, and cancellations that cannot be lost."""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from contextlib import suppress
from typing import TypeVar

import nats.errors
from nats.js.errors import APIError

from sunkeep.errors import RunError
from sunkeep.wire.lease import steady_s

Result = TypeVar("Result")

ATTEMPT_S = 2
ELECTION_S = 12
CANCEL_AGAIN_S = 3
_RETRY_S = 0.2


def _cancellations() -> int:
    task = asyncio.current_task()
    return task.cancelling() if task else 0


async def patiently(
    attempt: Callable[[], Awaitable[Result]], patience_s: float = ELECTION_S
) -> Result:
    """Repeats a JetStream request until it is answered, so it must be safe to repeat."""
    deadline_s, cancellations = steady_s() + patience_s, _cancellations()
    while True:
        try:
            return await attempt()
        except (nats.errors.Error, TimeoutError) as error:
            if isinstance(error, nats.errors.MaxPayloadError) or (
                isinstance(error, APIError) and error.code == 400
            ):
                raise RunError(f"JetStream refused a request ({error})") from None
            if steady_s() >= deadline_s:
                raise RunError(f"JetStream did not answer ({error})") from None
        finally:
            if _cancellations() > cancellations:  # nats-py can swallow one.
                raise asyncio.CancelledError
        await asyncio.sleep(_RETRY_S)


async def wait_at_most(event: asyncio.Event, limit_s: float) -> bool:
    """Whether the event came. It is cleared for the next wait."""
    with suppress(TimeoutError):
        async with asyncio.timeout(limit_s):
            await event.wait()
    came = event.is_set()
    event.clear()
    return came


async def cancel(tasks: Collection[asyncio.Task[None]]) -> None:
    """Returns once they have ended. pymodbus and nats-py can swallow a cancellation."""
    running = set(tasks)
    while running:
        for task in running:
            task.cancel()
        _, running = await asyncio.wait(running, timeout=CANCEL_AGAIN_S)
