import numpy as np
import pytest

from sunkeep.core.backtest.figures import figures
from sunkeep.core.backtest.replay import replay
from sunkeep.core.backtest.specialists import LocalSpecialists
from sunkeep.core.circuit import CellState, open_circuit_v
from sunkeep.core.planning.coarse_nlp import refine
from sunkeep.core.planning.problem import Problem
from sunkeep.core.planning.refine_request import RefineRequest
from sunkeep.core.plant import Window, respond
from sunkeep.core.series import History
from sunkeep.errors import RunError
from tests.helpers import case_of, make_site, moment

SITE = make_site(battery={"cells": {}, "soc_initial": 0.1})


def charge(buy, end_soc):
    problem = Problem(SITE.hardware, 0, 900, 0.2, np.array(buy), np.zeros(len(buy)))
    return refine(RefineRequest(problem, np.ones(len(buy)), np.zeros(len(buy)), SITE.cell, end_soc))


def test_open_circuit_voltage_worked_out_on_paper():
    assert open_circuit_v(SITE.cell, 1.0) == pytest.approx(3.685 + 0.2156 - 0.1178 + 0.3201)


def test_at_one_price_the_charge_is_spread_evenly():
    best = charge([0.1] * 16, 0.6)
    assert best.soc[-1] == pytest.approx(0.6, abs=1e-4)
    assert np.ptp(best.battery_kw) < 0.1


def test_the_simulated_cells_follow_the_refiners_path():
    best, state = charge([0.3] * 4 + [0.1] * 8, 0.8), CellState(0.2)
    for power_kw, soc in zip(best.battery_kw, best.soc, strict=True):
        window = Window(power_kw, power_kw, np.inf)
        state = respond(SITE.hardware, SITE.cell, state, window, 1.0, 0.0, 900.0).state
        assert state.soc == pytest.approx(soc, abs=0.002)
    assert best.battery_kw[:4].min() > 0 > best.battery_kw[4:].max()


def test_an_end_that_is_out_of_reach_is_approached_at_full_power():
    assert charge([0.1] * 2, 1.0).battery_kw == pytest.approx([-4, -4], abs=1e-3)


def test_pacing_lowers_the_bill():
    class NoRefiner(LocalSpecialists):
        def refine(self, request):
            raise RunError("switched off")

    case = case_of(SITE, past=History(moment(1), 900, np.full(1152, 0.8), np.zeros(1152)))
    traces = [replay(case, "auto", ask=ask).trace for ask in (None, NoRefiner())]
    # What is still stored at the end was bought at the night price.
    paced, plain = (figures(case, trace).bill - 0.1 * 10 * trace.soc[-1] for trace in traces)
    assert paced < plain - 0.005
