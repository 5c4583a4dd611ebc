"""The simulated home: what its inverter does with a command. Backtest and demo share it."""

import math
from typing import NamedTuple

import numpy as np

from sunkeep.core.circuit import Cell, CellState, cell_count, draw
from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import (
    Hardware,
    allowed_powers,
    clip,
    power_range,
    rated_range,
    soc_change,
)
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
    limit_kw, hours = hardware.inverter_limit_kw, seconds / HOUR_S
    # A hybrid inverter's PV and battery share its AC limit. What it cannot store, it clips.
    wanted_kw = clip(min(load_kw, limit_kw) - output_kw, window.min_kw, window.max_kw)
    wanted_kw = clip(wanted_kw, -limit_kw - output_kw, max(limit_kw - output_kw, 0.0))
    if cell is None:
        lowest_kw, highest_kw = power_range(hardware, state.soc, hours)
        battery_kw = clip(wanted_kw, lowest_kw, highest_kw)
        state = CellState(state.soc + soc_change(hardware, battery_kw, hours), 0.0, 0.0)
    else:
        # The cells stop at the ends of the band by themselves, a few seconds at a time.
        lowest_kw, highest_kw = rated_range(hardware, state.soc, hours)
        wanted_kw = clip(wanted_kw, lowest_kw, highest_kw)
        battery_kw, state = _run_cells(hardware, cell, state, wanted_kw, seconds)
    idle_loss = hardware.standby_kw * hours / hardware.capacity_kwh
    soc = max(state.soc - idle_loss, min(state.soc, hardware.soc_min))
    # An empty battery takes its standby from the home, where the site's rules let it.
    unmet_kw = (idle_loss - (state.soc - soc)) * hardware.capacity_kwh / hours
    if unmet_kw > 1e-9:
        lowest_kw, _ = allowed_powers(hardware, load_kw, output_kw)
        battery_kw = max(
            battery_kw - unmet_kw / hardware.charge_efficiency, min(lowest_kw, battery_kw)
        )
    output_kw = min(output_kw, limit_kw - battery_kw)
    grid_kw = load_kw - output_kw - battery_kw
    return Flows(
        battery_kw, pv_kw - output_kw, grid_kw, CellState(soc, state.short_v, state.long_v)
    )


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
    # The converter's losses come before the cells.
    cells_kw = -soc_change(hardware, wanted_kw, 1.0) * hardware.capacity_kwh
    watts_per_kw = 1000 / cell_count(cell, hardware.capacity_kwh)
    steps = math.ceil(seconds / CIRCUIT_STEP_S)
    total_watts = 0.0
    for _ in range(steps):
        watts, state = draw(
            cell,
            state,
            cells_kw * watts_per_kw,
            seconds / steps,
            hardware.soc_min,
            hardware.soc_max,
        )
        total_watts += watts
    share = total_watts / steps / watts_per_kw / cells_kw if cells_kw else 1.0
    return wanted_kw * share, state
