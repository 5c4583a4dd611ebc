"""The simulated home: what its inverter does with a command. Backtest and demo share it."""

import math
from typing import NamedTuple

import numpy as np

from sunkeep.core.circuit import Cell, CellState, cell_count, draw
from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware, clip, power_range, soc_change
from sunkeep.core.series import Floats
from sunkeep.core.times import HOUR_S

CIRCUIT_STEP_S = 5.0


class Window(NamedTuple):
    """The inverter balances the meter as far as it can with battery power in this range."""

    min_kw: float
    max_kw: float
    pv_limit_kw: float


class Flows(NamedTuple):
    """Mean powers over a step, and the battery's state at its end."""

    battery_kw: float
    curtailed_kw: float
    grid_kw: float
    state: CellState


@compiled
def respond(
    hardware: Hardware,
    cell: Cell | None,
    state: CellState,
    window: Window,
    load_kw: float,
    pv_kw: float,
    seconds: float,
) -> Flows:
    output_kw = min(pv_kw, window.pv_limit_kw) if hardware.curtailable else pv_kw
    wanted_kw = clip(load_kw - output_kw, window.min_kw, window.max_kw)
    if cell is None:
        hours = seconds / HOUR_S
        lowest_kw, highest_kw = power_range(hardware, state.soc, hours)
        battery_kw = clip(wanted_kw, lowest_kw, highest_kw)
        state = CellState(state.soc + soc_change(hardware, battery_kw, hours), 0.0, 0.0)
    else:
        battery_kw, state = _run_cells(hardware, cell, state, wanted_kw, seconds)
    return Flows(battery_kw, pv_kw - output_kw, load_kw - output_kw - battery_kw, state)


@compiled
def hold_powers(
    hardware: Hardware, cell: Cell, state: CellState, wanted_kw: Floats, seconds: float
) -> tuple[Floats, Floats]:
    """What the cells give of each power in turn, and their state after it, a row for each."""
    given_kw, states = np.empty(len(wanted_kw)), np.empty((len(wanted_kw), 3))
    for step in range(len(wanted_kw)):
        given_kw[step], state = _run_cells(hardware, cell, state, wanted_kw[step], seconds)
        states[step, 0], states[step, 1], states[step, 2] = state
    return given_kw, states


@compiled
def _run_cells(
    hardware: Hardware, cell: Cell, state: CellState, wanted_kw: float, seconds: float
) -> tuple[float, CellState]:
    wanted_kw = clip(wanted_kw, -hardware.charge_kw, hardware.discharge_kw)
    converter = 1 / hardware.discharge_efficiency if wanted_kw > 0 else hardware.charge_efficiency
    watts_per_kw = 1000 * converter / cell_count(cell, hardware.capacity_kwh)
    steps = math.ceil(seconds / CIRCUIT_STEP_S)
    total_watts = 0.0
    for _ in range(steps):
        watts, state = draw(
            cell,
            state,
            wanted_kw * watts_per_kw,
            seconds / steps,
            hardware.soc_min,
            hardware.soc_max,
        )
        total_watts += watts
    return total_watts / steps / watts_per_kw, state
