"""The `battery` section."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from sunkeep.core.circuit import Cell, lowest_valid_soc
from sunkeep.core.site.fields import (
    WEEKDAYS,
    ClockTime,
    Cost,
    Efficiency,
    Fraction,
    KilowattHours,
    Kilowatts,
    Section,
    Weekdays,
    mistake,
)

Curve = tuple[float, float, float]


class Cells(Section):
    """One cell's equivalent circuit. A curve (a, b, c) is a exp(b SOC) + c.

    The defaults are the polymer lithium-ion cell of Chen and Rincón-Mora (2006).
    """

    capacity_ah: Annotated[float, Field(gt=0)] = 0.85
    open_circuit_v: tuple[float, float, float, float, float, float] = (
        *(-1.031, -35.0, 3.685),
        *(0.2156, -0.1178, 0.3201),
    )
    series_ohm: Curve = (0.1562, -24.37, 0.07446)
    short_ohm: Curve = (0.3208, -29.14, 0.04669)
    short_farad: Curve = (-752.9, -13.51, 703.6)
    long_ohm: Curve = (6.603, -155.2, 0.04984)
    long_farad: Curve = (-6056.0, -27.12, 4475.0)

    def as_cell(self) -> Cell:
        curves = {name: np.array(getattr(self, name)) for name in Cell._fields[1:]}
        return Cell(self.capacity_ah, **curves)


class Taper(Section):
    """From `from_soc` on, the power limit falls in a straight line to `to_kw` at full or empty."""

    from_soc: Fraction
    to_kw: Kilowatts


class Target(Section):
    by: ClockTime
    soc: Fraction = 1.0
    weekdays: Weekdays = WEEKDAYS


class Battery(Section):
    capacity_kwh: Annotated[KilowattHours, Field(gt=0)]
    charge_kw: Kilowatts
    discharge_kw: Kilowatts
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    soc_min: Fraction = 0.1
    soc_max: Fraction = 1.0
    soc_initial: Fraction = 0.5
    wear_per_kwh: Cost = 0.0
    reserve_soc: Fraction = 0.0
    targets: Annotated[tuple[Target, ...], Field(max_length=24)] = ()
    grid_charging: bool = True
    grid_discharging: bool = True
    charge_taper: Taper | None = None
    discharge_taper: Taper | None = None
    running_loss_kw: Kilowatts = 0.0
    full_power_loss_kw: Kilowatts = 0.0
    standby_kw: Kilowatts = 0.0
    cells: Cells | None = None

    @property
    def rated_kw(self) -> float:
        return max(self.charge_kw, self.discharge_kw)

    @model_validator(mode="after")
    def _check_curves(self) -> Self:
        for way, taper in (("charge", self.charge_taper), ("discharge", self.discharge_taper)):
            if taper and taper.to_kw > getattr(self, f"{way}_kw"):
                raise mistake(f"this must not be above {way}_kw.", f"{way}_taper", "to_kw")
        for key in ("running_loss_kw", "full_power_loss_kw", "standby_kw"):
            if (loss_kw := getattr(self, key)) > self.rated_kw / 4 > 0:
                message = f"this is over a quarter of the battery's power. For {loss_kw:g} W, write"
                raise mistake(f"{message} {loss_kw / 1000:g}.", key)
        return self

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        for key in ("soc_min", "reserve_soc"):
            if getattr(self, key) >= self.soc_max:
                raise mistake(f"this must be below soc_max, which is {self.soc_max:g}.", key)
        if self.cells is None:
            return self
        lowest = lowest_valid_soc(self.cells.as_cell())
        if lowest > 1:
            raise mistake("every curve must be positive at full charge. Check the signs.", "cells")
        for key in ("soc_min", "soc_initial"):
            if getattr(self, key) < lowest:
                raise mistake(f"the cell model holds only from {lowest:g} up. Raise this.", key)
        return self
