"""Strategies side by side, each measured against no battery and against perfect foresight."""

from collections.abc import Mapping
from typing import Any

from sunkeep.core.backtest.case import Case
from sunkeep.core.backtest.figures import calendar_days, figures
from sunkeep.core.backtest.perfect import replay_perfect
from sunkeep.core.backtest.replay import Outcome, Progress, replay
from sunkeep.core.strategies.registry import PERFECT
from sunkeep.core.times import local

MAIN_STRATEGIES = ("none", "self-consumption", "auto", PERFECT)
YARDSTICKS = ("none", PERFECT)

Summary = dict[str, Any]


def run_strategy(case: Case, name: str, progress: Progress | None = None) -> Outcome:
    return replay_perfect(case) if name == PERFECT else replay(case, name, progress)


def summarise(case: Case, outcomes: Mapping[str, Outcome], chosen: str) -> Summary:
    """What `--json` prints. `outcomes` has the yardsticks; `chosen` is also at the top level."""
    measured = {name: figures(case, outcome.trace) for name, outcome in outcomes.items()}
    cost = {name: found.bill + found.wear_cost for name, found in measured.items()}
    best_saving = cost["none"] - cost[PERFECT]
    results = {
        name: {
            "strategy": name,
            **found._asdict(),
            "saving": cost["none"] - cost[name],
            "capture": (cost["none"] - cost[name]) / best_saving if best_saving > 1e-6 else None,
            "plans": outcomes[name].plans,
        }
        for name, found in measured.items()
    }
    site = case.site
    return {
        "site": site.name,
        "currency": site.currency,
        "from": local(case.start_s, site.timezone).isoformat(),
        "to": local(case.end_s, site.timezone).isoformat(),
        "days": calendar_days(case),
        "filled_hours": case.filled_hours,
        **results[chosen],
        "runs": [
            {"appliance": job.appliance, "start": local(job.due_s, site.timezone).isoformat()}
            for job in outcomes[chosen].jobs
        ],
        "results": list(results.values()),
        "notes": _notes(case, outcomes),
    }


def _notes(case: Case, outcomes: Mapping[str, Outcome]) -> list[str]:
    notes = []
    if case.filled_hours:
        share = case.filled_hours / (24 * calendar_days(case))
        notes.append(
            f"Filled {case.filled_hours:.1f} hours of gaps ({share:.1%} of the period) "
            "from earlier readings."
        )
    for direction, rate in case.site.tariff.rates().items():
        if rate.file and rate.published_at is None:
            notes.append(
                f"The {direction} prices have no published_at, so all are known in advance."
            )
    for name, outcome in outcomes.items():
        notes += [f"{name}: {note}" for note in outcome.notes]
    return notes
