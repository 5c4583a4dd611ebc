"""The `battery` section."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from sunkeep.core.circuit import Cell, lowest_valid_soc
from sunkeep.core.site.fields import (
    Cost,
    Efficiency,
    Fraction,
    KilowattHours,
    Kilowatts,
    Section,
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
    cells: Cells | None = None

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.soc_min >= self.soc_max:
            raise mistake(f"this must be below soc_max, which is {self.soc_max:g}.", "soc_min")
        if self.cells is None:
            return self
        lowest = lowest_valid_soc(self.cells.as_cell())
        if lowest > 1:
            raise mistake("every curve must be positive at full charge. Check the signs.", "cells")
        for key in ("soc_min", "soc_initial"):
            if getattr(self, key) < lowest:
                raise mistake(f"the cell model holds only from {lowest:g} up. Raise this.", key)
        return self
