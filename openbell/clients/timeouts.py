"""A time-out that does not count time for which our own process was paused."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

_STEP_S = 0.1
_READING_S = 0.02


@asynccontextmanager
async def timeout(seconds: float) -> AsyncIterator[None]:
    """As `asyncio.timeout`, but counted in steps, so a pause of any length costs one step."""
    loop = asyncio.get_running_loop()
    timer: asyncio.TimerHandle

    def step(left_s: float) -> None:
        nonlocal timer
        if left_s > 0:
            timer = loop.call_later(min(left_s, _STEP_S), step, left_s - _STEP_S)
        else:
            # The answer may have come during the last step, and is still to be read.
            limit.reschedule(loop.time() + _READING_S)

    async with asyncio.timeout(None) as limit:
        timer = loop.call_later(min(seconds, _STEP_S), step, seconds - _STEP_S)
        try:
            yield
        finally:
            timer.cancel()
