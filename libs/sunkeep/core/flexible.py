"""The real-time rule for flexible loads. The rtc and the backtest share it."""

from collections.abc import Sequence

from sunkeep.core.hardware import Hardware, power_range
from sunkeep.core.jobs import NEGLIGIBLE_KWH, Job, job_load_kw
from sunkeep.core.plan import Slot
from sunkeep.core.times import HOUR_S, SLOT_S, show

_NEGLIGIBLE_KW = 1e-3


def room_kw(
    hardware: Hardware, slot: Slot, soc: float, load_kw: float, pv_kw: float, step_s: int
) -> float:
    """What flexible loads may add to `load_kw` within the import limit.

    The battery counts only as far as the plan meant it to discharge, so a surprise in the house
    turns the car down and does not drain the battery into it.
    """
    _, highest_kw = power_range(hardware, soc, step_s / HOUR_S)
    battery_kw = min(max(float(slot["battery_kw"]), 0.0), highest_kw)
    return hardware.import_limit_kw + min(pv_kw + battery_kw, hardware.inverter_limit_kw) - load_kw


def setpoints_kw(
    sessions: Sequence[Job], planned: Sequence[Job], now_s: int, step_s: int, spare_kw: float
) -> list[tuple[Job, float]]:
    """The sessions that draw in the next step, and their power. The nearest deadline goes first."""
    profiles = {job.id: job for job in planned}
    drawing: dict[str, tuple[Job, float]] = {}
    for job in sorted(sessions, key=lambda job: (job.deadline_s, job.id)):
        if job.appliance in drawing or not job.needed_kwh:
            continue
        wanted_kw = _wanted_kw(job, profiles.get(job.id), now_s, step_s)
        power_kw = min(max(wanted_kw, job.min_kw), job.max_kw, spare_kw)
        if min(wanted_kw, power_kw) > _NEGLIGIBLE_KW and power_kw > job.min_kw - _NEGLIGIBLE_KW:
            drawing[job.appliance] = job, max(power_kw, job.min_kw)
            spare_kw -= power_kw
    return list(drawing.values())


def _wanted_kw(job: Job, planned: Job | None, now_s: int, step_s: int) -> float:
    """The plan's power, or more if the rest would no longer fit before the deadline."""
    step_s = min(step_s, job.deadline_s - now_s)
    planned_kw = float(job_load_kw([planned], now_s, step_s, 1)[0]) if planned else 0.0
    # With no plan, nothing else would make up for a slow start, so a quarter-hour is kept in hand.
    later_s = max(job.deadline_s - now_s - step_s - (0 if planned else SLOT_S), 0)
    urgent_kwh = job.needed_kwh - job.max_kw * later_s / HOUR_S
    urgent_kw = urgent_kwh * HOUR_S / step_s if urgent_kwh > NEGLIGIBLE_KWH else 0.0
    return min(max(planned_kw, urgent_kw), job.needed_kwh * HOUR_S / step_s)


def planned_kwh(job: Job, now_s: int) -> float:
    """The energy that a session's powers still hold."""
    left_s = max(job.deadline_s - now_s, 1)
    return float(job_load_kw([job], now_s, left_s, 1)[0]) * left_s / HOUR_S


def expected_shortfalls(jobs: Sequence[Job], now_s: int, zone: str) -> tuple[str, ...]:
    """A note for each planned session that will not get its energy."""
    notes = []
    for job in jobs:
        if job.is_flexible:
            unplanned_kwh = job.max_kw * (job.deadline_s - job.phases_s()[-1]) / HOUR_S
            short_kwh = job.needed_kwh - planned_kwh(job, now_s) - unplanned_kwh
            if short_kwh > NEGLIGIBLE_KWH:
                notes.append(f"The energy is out of reach: {_shortfall(job, short_kwh, zone)}")
    return tuple(notes)


def shortfalls(jobs: Sequence[Job], now_s: int, zone: str) -> tuple[str, ...]:
    """A note on the sessions that ended by `now_s` without their energy."""
    ended = [job for job in jobs if job.is_flexible and job.deadline_s <= now_s]
    missed = [job for job in ended if job.needed_kwh]
    if not missed:
        return ()
    worst = max(missed, key=lambda job: job.needed_kwh)
    count = f"{len(missed)} of {len(ended)} sessions fell short"
    return (f"{count}. At worst, {_shortfall(worst, worst.needed_kwh, zone)}",)


def _shortfall(job: Job, short_kwh: float, zone: str) -> str:
    return (
        f"{job.appliance} is {short_kwh:.2f} kWh short of {job.energy_kwh:g} kWh "
        f"at {show(job.deadline_s, zone)}."
    )
