"""The real-time rule and the simulated home, stepped through a stretch of a trace."""

from sunkeep.core.backtest.trace import Trace
from sunkeep.core.circuit import Cell, CellState
from sunkeep.core.compiled import compiled
from sunkeep.core.hardware import Hardware
from sunkeep.core.plan import Slots
from sunkeep.core.plant import respond
from sunkeep.core.realtime import decide


@compiled
def follow(
    hardware: Hardware,
    cell: Cell | None,
    slots: Slots,
    plan_start_s: int,
    slot_s: int,
    trace: Trace,
    start_s: int,
    end_s: int,
    state: CellState,
) -> CellState:
    seconds = float(trace.step_s)
    for now_s in range(start_s, end_s, trace.step_s):
        row = (now_s - trace.start_s) // trace.step_s
        slot, into_s = divmod(now_s - plan_start_s, slot_s)
        load_kw, pv_kw, left_s = trace.load_kw[row], trace.pv_kw[row], float(slot_s - into_s)
        window = decide(hardware, slots[slot], state.soc, load_kw, pv_kw, seconds, left_s)
        flows = respond(hardware, cell, state, window, load_kw, pv_kw, seconds)
        state = flows.state
        trace.battery_kw[row], trace.curtailed_kw[row] = flows.battery_kw, flows.curtailed_kw
        trace.grid_kw[row], trace.soc[row] = flows.grid_kw, state.soc
    return state
