"""`multi-scale`: the appliance MILP, the coarse NLP and the fine NLP of Watari et al."""

import numpy as np

from sunkeep.core.circuit import Cell, CellState, lowest_valid_soc
from sunkeep.core.forecast.nowcast import nowcast_kw
from sunkeep.core.forecast.scenarios import Scenarios
from sunkeep.core.jobs import Job, as_soon_as_possible, job_load_kw
from sunkeep.core.plan import Mode, Plan, Slots, self_consumption_slots
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.refine_request import RefineRequest, TrackRequest
from sunkeep.core.planning.time_scales import (
    END_SOC,
    balancing_value,
    constant_current_kw,
    estimated_state,
)
from sunkeep.core.plant import hold_powers
from sunkeep.core.series import Floats
from sunkeep.core.site.battery import Cells
from sunkeep.core.site.model import Site
from sunkeep.core.strategies.base import Situation, Strategy
from sunkeep.core.strategies.placing import place_jobs
from sunkeep.core.times import MINUTE_S, SLOT_S

# Live, a plan goes on at the coarse power for a second slot, in case the next plan is late.
REACH_S = 2 * SLOT_S


def _fit(site: Site) -> Site:
    if site.battery.cells is not None:
        return site
    lowest = lowest_valid_soc(Cells().as_cell())
    for key in ("soc_min", "soc_initial"):
        if getattr(site.battery, key) < lowest:
            message = (
                f"multi-scale models the battery's cells, and that model holds only from an SOC of "
                f"{lowest:g} up. Raise this, or add --set battery.{key}={lowest:g}."
            )
            raise site.error(message, "battery", key)
    return site.changed(battery={"cells": {}})


def _plan(situation: Situation) -> Plan:
    site, now_s = situation.site, situation.now_s
    cell, baseline = site.cell or Cells().as_cell(), site.control.multi_scale.baseline
    # A battery can run down further than the cell model reaches, and still needs a plan.
    situation = situation._replace(soc=max(situation.soc, lowest_valid_soc(cell)))
    count = site.horizon_s // SLOT_S
    problem = situation.problem(SLOT_S, situation.outlook(SLOT_S, count))
    future = situation.expected(SLOT_S, count)
    jobs, notes = as_soon_as_possible(situation.jobs, now_s), tuple[str, ...]()
    if jobs and baseline not in ("asap", "asap-nbs"):
        jobs, notes = place_jobs(situation, problem, future)

    moments_s = now_s + np.arange(np.clip(situation.until_s - now_s, SLOT_S, REACH_S))
    slots = _seconds(situation, future, jobs, len(moments_s))
    state = estimated_state(site.hardware, cell, situation.soc, situation.last_plan, now_s)
    if baseline in ("nbs", "asap-nbs"):
        battery_kw = constant_current_kw(site.hardware, cell, state.soc, moments_s, site.timezone)
    else:
        coarse_kw = _coarse_kw(situation, cell, problem, future, jobs)
        battery_kw = coarse_kw[(moments_s - problem.start_s) // SLOT_S]  # Equation 28.
        battery_kw[:SLOT_S] = _fine_kw(situation, cell, state, slots[:SLOT_S], battery_kw[:SLOT_S])
    slots["battery_kw"], states = hold_powers(site.hardware, cell, state, battery_kw, 1.0)
    slots["soc"] = states[:, 0]
    plan = situation.plan(1, slots, jobs, future.notes + notes)
    return plan._replace(memory=np.array(state[1:]))


def _seconds(situation: Situation, future: Scenarios, jobs: tuple[Job, ...], count: int) -> Slots:
    """A slot for each second, with its prices, load and PV."""
    site, now_s = situation.site, situation.now_s
    slots = self_consumption_slots(count)
    slots["mode"] = Mode.HELD_POWER
    minute, slot = ((now_s % step_s + np.arange(count)) // step_s for step_s in (MINUTE_S, SLOT_S))
    outlook = situation.outlook(MINUTE_S, int(minute[-1]) + 1)
    slots["buy"], slots["sell"], slots["price_estimated"] = (values[minute] for values in outlook)
    slots["load_kw"], slots["pv_kw"] = (values[slot] for values in future.mean())
    slots["load_kw"] += job_load_kw(jobs, now_s, 1, count)
    if site.forecast.pv != "ideal":
        pv_kw = nowcast_kw(site, situation.history, situation.pv_feed, now_s, count)
        slots["pv_kw"] = np.where(np.isnan(pv_kw), slots["pv_kw"], pv_kw)
    return slots


def _coarse_kw(
    situation: Situation, cell: Cell, problem: Problem, future: Scenarios, jobs: tuple[Job, ...]
) -> Floats:
    load_kw, pv_kw = future.mean()
    load_kw = load_kw + job_load_kw(jobs, problem.start_s, SLOT_S, len(load_kw))
    end_soc = min(max(END_SOC, problem.hardware.soc_min), problem.hardware.soc_max)
    return situation.ask.refine(RefineRequest(problem, load_kw, pv_kw, cell, end_soc)).battery_kw


def _fine_kw(
    situation: Situation, cell: Cell, state: CellState, slots: Slots, reference_kw: Floats
) -> Floats:
    site = situation.site
    buy, sell, load_kw, pv_kw = (slots[name].copy() for name in ("buy", "sell", "load_kw", "pv_kw"))
    worth = balancing_value(site.hardware, float(buy.mean()), float(sell.mean()))
    problem = Problem(site.hardware, situation.now_s, 1, state.soc, buy, sell, worth)
    band = site.control.multi_scale.band
    request = TrackRequest(problem, load_kw, pv_kw, cell, reference_kw, band, *state[1:])
    return situation.ask.track(request).battery_kw


STRATEGIES = {
    "multi-scale": Strategy(_plan, replan_s=lambda _: SLOT_S, step_s=lambda _: 1, fit=_fit)
}
