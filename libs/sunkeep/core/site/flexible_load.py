"""The `flexible_loads` section."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from sunkeep.core.site.fields import (
    WEEKDAYS,
    ClockTime,
    KilowattHours,
    Kilowatts,
    Name,
    Section,
    Weekdays,
    mistake,
)
from sunkeep.core.times import DAY_S

_WEEK_S = 7 * DAY_S


class Session(Section):
    """A window in which the load is there and wants energy. `weekdays` are those of its start."""

    start: ClockTime = Field(alias="from")
    end: ClockTime = Field(alias="to")
    energy_kwh: Annotated[KilowattHours, Field(gt=0)]
    weekdays: Weekdays = WEEKDAYS

    @property
    def deadline_clock_s(self) -> int:
        """Its end, counted from the midnight before its start."""
        return self.start + ((self.end - self.start) % DAY_S or DAY_S)


class FlexibleLoad(Section):
    """A load such as a car or a water heater. It is off, or draws from `min_kw` to `max_kw`."""

    name: Name
    min_kw: Kilowatts = 0.0
    max_kw: Annotated[Kilowatts, Field(gt=0)]
    sessions: Annotated[tuple[Session, ...], Field(max_length=24)] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_kw > self.max_kw:
            raise mistake(f"this is above max_kw, {self.max_kw:g}. Lower it.", "min_kw")
        windows = sorted(
            (day * DAY_S + session.start, day * DAY_S + session.deadline_clock_s, number)
            for number, session in enumerate(self.sessions)
            for day in range(2 * _WEEK_S // DAY_S)
            if WEEKDAYS[day % 7] in session.weekdays
        )
        for (_, end_s, first), (start_s, _, second) in pairwise(windows):
            if start_s < end_s:
                message = "this session overlaps another. Change its times or its weekdays."
                raise mistake(message, "sessions", max(first, second))
        return self
