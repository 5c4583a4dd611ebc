"""The two baselines. Appliances start as soon as they are wanted."""

from sunkeep.core.plan import Mode, Plan, Slots
from sunkeep.core.strategies.base import Situation, Strategy, rule_plan


def _switch_off(slots: Slots) -> None:
    slots["mode"] = Mode.BATTERY_OFF


def _without_battery(situation: Situation) -> Plan:
    return rule_plan(situation, _switch_off)


def _self_consumption(situation: Situation) -> Plan:
    return rule_plan(situation, lambda _: None)


STRATEGIES = {"none": Strategy(_without_battery), "self-consumption": Strategy(_self_consumption)}
