"""The steps by which control falls back, and the event for a change between them."""

from enum import StrEnum

from sunkeep.core.cycle import Command

# A new plan may take this long before the one in use counts as old.
PLANNING_S = 120
GOOD_NEWS = ("started", "recovered")


class Step(StrEnum):
    """From best to worst."""

    FRESH_PLAN = "fresh-plan"
    LAST_PLAN = "last-plan"
    SELF_CONSUMPTION = "self-consumption"
    DEVICE_MODE = "device-mode"
    OBSERVING = "observing"


MESSAGES = {
    Step.FRESH_PLAN: "The battery follows a fresh plan.",
    Step.LAST_PLAN: "No new plan has come, so the battery follows the last one.",
    Step.SELF_CONSUMPTION: "There is no valid plan, so the battery follows self-consumption.",
    Step.DEVICE_MODE: "No command is in force, so the devices are left to their own mode.",
    Step.OBSERVING: "This site only observes: nothing is written to its devices.",
}


def step_of(in_force: Command | None, replan_s: int) -> Step:
    if in_force is None:
        return Step.DEVICE_MODE
    if in_force.plan_made_s is None:
        return Step.SELF_CONSUMPTION
    is_fresh = in_force.reading_s - in_force.plan_made_s < replan_s + PLANNING_S
    return Step.FRESH_PLAN if is_fresh else Step.LAST_PLAN


def event_kind(before: Step | None, after: Step) -> str:
    if before is None:
        return "started"
    return "fallback" if list(Step).index(after) > list(Step).index(before) else "recovered"
