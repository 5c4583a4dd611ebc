"""The `appliances` section."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from sunkeep.core.site.fields import (
    WEEKDAYS,
    ClockTime,
    Kilowatts,
    Name,
    Section,
    Weekdays,
    mistake,
)
from sunkeep.core.times import DAY_S, MINUTE_S

DEFAULT_WAIT_MINUTES = 240  # Elkazaz et al., two-layer paper


class Routine(Section):
    """A run that is wanted on each of the given days."""

    earliest: ClockTime
    deadline: ClockTime | None = None
    max_wait_minutes: Annotated[int, Field(ge=0, le=1440)] | None = None
    weekdays: Weekdays = WEEKDAYS

    def deadline_clock_s(self, duration_s: int) -> int:
        """When the run must have ended, counted from the midnight before its earliest start."""
        if self.deadline is not None:
            return self.deadline + (DAY_S if self.deadline <= self.earliest else 0)
        wait = DEFAULT_WAIT_MINUTES if self.max_wait_minutes is None else self.max_wait_minutes
        return self.earliest + wait * MINUTE_S + duration_s


def _as_list(power_kw: Any) -> Any:
    return power_kw if isinstance(power_kw, list | tuple) else [power_kw]


class Appliance(Section):
    """A load that cannot be interrupted. It draws each power in turn, for `step_minutes` each."""

    name: Name
    power_kw: Annotated[tuple[Kilowatts, ...], BeforeValidator(_as_list), Field(min_length=1)]
    step_minutes: Annotated[int, Field(gt=0)]
    runs: Annotated[tuple[Routine, ...], Field(max_length=24)] = ()

    @property
    def duration_s(self) -> int:
        return len(self.power_kw) * self.step_minutes * MINUTE_S

    @model_validator(mode="after")
    def _check_runs(self) -> Self:
        takes = f"the run takes {self.duration_s // MINUTE_S} minutes"
        if self.duration_s > DAY_S // 2:
            raise mistake(f"{takes}, and the limit is 12 hours. Shorten it.", "step_minutes")
        for number, run in enumerate(self.runs):
            if run.deadline is not None and run.max_wait_minutes is not None:
                raise mistake("give deadline or max_wait_minutes, not both.", "runs", number)
            if run.deadline_clock_s(self.duration_s) - run.earliest < self.duration_s:
                message = f"{takes} and cannot end by then. Move the deadline later."
                raise mistake(message, "runs", number, "deadline")
        return self
