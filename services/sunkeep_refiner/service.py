"""Paths for a battery with curves or cells, on request."""

from functools import partial

from sunkeep.core.planning.refine_request import RefineRequest, TrackRequest, Trajectory
from sunkeep.core.validation import check_cell, check_problem, check_soc, check_tracking
from sunkeep.wire.contracts import REFINE, TRACK
from sunkeep.wire.runtime import Runtime
from sunkeep.wire.solvers import Solvers

_REFINE = "sunkeep.core.planning.coarse_nlp:refine"
_TRACK = "sunkeep.core.planning.fine_nlp:track"


async def start(runtime: Runtime) -> None:
    solvers = await Solvers.start(runtime, _REFINE, _TRACK)
    runtime.offer(REFINE, partial(_refine, solvers))
    runtime.offer(TRACK, partial(_track, solvers))


async def _refine(solvers: Solvers, request: RefineRequest) -> Trajectory:
    check_problem(request.problem, request.load_kw, request.pv_kw)
    check_soc("end_soc", request.end_soc)
    if request.cell is not None:
        check_cell(request.cell, min(request.problem.hardware.soc_min, request.problem.soc))
    path: Trajectory = await solvers.solve(_REFINE, request)
    return path


async def _track(solvers: Solvers, request: TrackRequest) -> Trajectory:
    check_problem(request.problem, request.load_kw, request.pv_kw)
    check_cell(request.cell, min(request.problem.hardware.soc_min, request.problem.soc))
    check_tracking(request)
    path: Trajectory = await solvers.solve(_TRACK, request)
    return path
