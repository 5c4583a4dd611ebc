"""The strategies by name, and the one way to get a plan from any of them."""

from sunkeep.core.plan import Plan
from sunkeep.core.planning.check import check_plan
from sunkeep.core.site.model import Site
from sunkeep.core.strategies import auto, rules
from sunkeep.core.strategies.base import Situation, Strategy
from sunkeep.errors import InputError, suggest

PERFECT = "perfect"

STRATEGIES: dict[str, Strategy] = {
    "auto": auto.AUTO,
    "none": rules.NONE,
    "self-consumption": rules.SELF_CONSUMPTION,
}


def find_strategy(name: str) -> Strategy:
    if name == PERFECT:
        raise InputError("'perfect' needs the future, so it runs only in a backtest. Try 'auto'.")
    if name not in STRATEGIES:
        raise InputError(f"there is no strategy '{name}'. {suggest(name, [*STRATEGIES, PERFECT])}")
    return STRATEGIES[name]


def choose_strategy(site: Site, override: str | None = None) -> str:
    """The name of the strategy to run, once it is known to exist."""
    name = site.control.strategy if override is None else override
    try:
        find_strategy(name)
    except InputError as error:
        if override is None:
            raise site.error(str(error), "control", "strategy") from None
        raise
    return name


def make_plan(name: str, situation: Situation) -> Plan:
    """A checked plan, or `RunError`."""
    plan = find_strategy(name).plan(situation)._replace(strategy=name)
    check_plan(plan, situation.site.hardware)
    return plan
