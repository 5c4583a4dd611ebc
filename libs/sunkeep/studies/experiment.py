"""A study on one home: which runs can be made, and what they gave."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sunkeep.core.backtest.case import Case
from sunkeep.core.backtest.compare import YARDSTICKS, case_notes, check_strategy, compared, heading
from sunkeep.core.backtest.figures import calendar_days
from sunkeep.core.backtest.replay import Progress
from sunkeep.core.strategies.registry import NAMES
from sunkeep.errors import InputError, suggest
from sunkeep.reports.columns import Column
from sunkeep.reports.page import Chart, Report, strategy_chart
from sunkeep.reports.timeline import MAX_POINTS
from sunkeep.studies.catalogue import Study
from sunkeep.studies.home import Home
from sunkeep.studies.workers import Task, run_all

SLOW_STRATEGY, SLOW_STRATEGY_DAYS = "multi-scale", 1
PAGE_POINTS = 60_000  # Shared among the runs, this keeps a page under about 10 MB.


class Trial(NamedTuple):
    """One variant of the home, and the strategies that can run on it."""

    case: Case
    strategies: list[str]
    notes: list[str]


class Experiment(NamedTuple):
    study: Study
    case: Case
    trials: dict[str, Trial]
    notes: list[str]


def prepare(
    study: Study, home: Home, values: list[str] | None, strategies: list[str] | None
) -> Experiment:
    """Refuse what the user named and cannot be run. Leave out, with a note, such defaults."""
    if not study.axis and values:
        strategies = values + (strategies or [])
        values = None
    home = home.shortened(study.days)
    case, notes = home.case(), list(home.notes)
    names = _strategy_names(strategies or study.strategies)
    if not strategies and SLOW_STRATEGY in names and calendar_days(case) > SLOW_STRATEGY_DAYS:
        names.remove(SLOW_STRATEGY)
        notes.append(f"Left out {SLOW_STRATEGY}, which is slow. Name it with --strategy.")
    trials = {}
    left_out: dict[str, list[str]] = defaultdict(list)
    for value in values or study.default_values(home):
        try:
            label, varied = study.vary(home._replace(notes=(), strategies=tuple(names)), value)
            trial, refused = _trial(varied, names, strict=bool(strategies and values))
        except InputError as error:
            if values or not study.axis or (value == "dynamic" and home.price_file):
                raise InputError(f"{study.axis} {value}: {error}".removeprefix(" : ")) from None
            left_out[str(error)].append(f"{study.axis} {value}")
            continue
        trials[label] = trial
        for name, reason in refused.items():
            left_out[reason].append(f"{name} ({label})" if label else name)
    notes += [f"Left out {', '.join(what)}: {why}" for why, what in left_out.items()]
    running = {name for trial in trials.values() for name in trial.strategies}
    if not running or not running.issuperset(strategies or ()):
        raise InputError(" ".join(left_out))
    return Experiment(study, case, trials, notes)


def _strategy_names(names: Sequence[str]) -> list[str]:
    for name in names:
        if name not in NAMES:
            raise InputError(f"there is no strategy '{name}'. {suggest(name, NAMES)}")
    return list(dict.fromkeys(names))


def _trial(home: Home, names: list[str], strict: bool) -> tuple[Trial, dict[str, str]]:
    """The trial, and why each strategy that is not in it cannot run."""
    case, refused = home.case(), {}
    check_strategy(case, "none")
    for name in names:
        try:
            check_strategy(case, name)
        except InputError as error:
            refused[name] = str(error)
            if strict or len(refused) == len(names):
                raise
    running = [name for name in names if name not in refused]
    return Trial(case, running, [*home.notes, *case_notes(case)]), refused


def _run_name(label: str, strategy: str) -> str:
    return f"{strategy}, {label}" if label else strategy


def run_experiment(experiment: Experiment, progress: Progress) -> Report:
    study, trials = experiment.study, experiment.trials
    points = min(PAGE_POINTS // sum(len(one.strategies) for one in trials.values()), MAX_POINTS)
    names = {label: dict.fromkeys((*one.strategies, *YARDSTICKS)) for label, one in trials.items()}
    tasks = {
        (label, name): Task(trial.case, name, max(points, 1))
        for label, trial in trials.items()
        for name in names[label]
    }
    results = dict(zip(tasks, run_all(list(tasks.values()), progress), strict=True))
    rows, runs, notes = [], {}, {}
    for label, trial in trials.items():
        scores = {name: results[label, name].score for name in names[label]}
        found = compared(scores)
        notes[label] = trial.notes + [note for score in scores.values() for note in score.notes]
        for name in trial.strategies:
            rows.append(({"variant": label} if study.axis else {}) | found[name])
            runs[_run_name(label, name)] = results[label, name].timeline
    summary = {
        **heading(experiment.case),
        "results": rows,
        "notes": experiment.notes + _merged(notes),
    }
    title = f"Study: {study.title}"
    shown = next((name for name in runs if name.startswith("auto")), next(iter(runs)))
    if not study.axis:
        return Report(title, summary, strategy_chart(rows), runs, shown)
    chart = Chart(study.axis, [row["variant"] for row in rows], [row["strategy"] for row in rows])
    chart = chart._replace(keys=tuple(dict.fromkeys(chart.keys + study.shows)))
    return Report(title, summary, chart, runs, shown, (Column("variant", study.axis),))


def _merged(notes: Mapping[str, list[str]]) -> list[str]:
    """Each note once, with the variants that it is about unless it is about all."""
    about: dict[str, list[str]] = defaultdict(list)
    for label, own in notes.items():
        for note in dict.fromkeys(own):
            about[note].append(label)
    return [
        note if len(labels) == len(notes) else f"[{', '.join(labels)}] {note}"
        for note, labels in about.items()
    ]
