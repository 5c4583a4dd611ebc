"""Paths for a battery with curves or cells, on request."""

import asyncio

from sunkeep.core.planning.coarse_nlp import refine
from sunkeep.core.planning.fine_nlp import track
from sunkeep.core.planning.refine_request import RefineRequest, TrackRequest, Trajectory
from sunkeep.core.validation import check_cell, check_problem, check_soc, check_tracking
from sunkeep.wire.contracts import REFINE, TRACK
from sunkeep.wire.runtime import Runtime


async def start(runtime: Runtime) -> None:
    runtime.offer(REFINE, _refine)
    runtime.offer(TRACK, _track)


async def _refine(request: RefineRequest) -> Trajectory:
    check_problem(request.problem, request.load_kw, request.pv_kw)
    check_soc("end_soc", request.end_soc)
    if request.cell is not None:
        check_cell(request.cell, min(request.problem.hardware.soc_min, request.problem.soc))
    return await asyncio.to_thread(refine, request)


async def _track(request: TrackRequest) -> Trajectory:
    check_problem(request.problem, request.load_kw, request.pv_kw)
    check_cell(request.cell, min(request.problem.hardware.soc_min, request.problem.soc))
    check_tracking(request)
    return await asyncio.to_thread(track, request)
