"""The two baselines. Appliances start as soon as they are wanted."""

from sunkeep.core.plan import Mode, Plan, Slots
from sunkeep.core.site.model import Site
from sunkeep.core.strategies.base import Situation, Strategy, rule_plan


def _switch_off(slots: Slots) -> None:
    slots["mode"] = Mode.BATTERY_OFF


def _without_battery(situation: Situation) -> Plan:
    return rule_plan(situation, _switch_off)


def _self_consumption(situation: Situation) -> Plan:
    return rule_plan(situation, lambda _: None)


def _without_standby(site: Site) -> Site:
    return site.changed(battery={"standby_kw": 0})


STRATEGIES = {
    "none": Strategy(_without_battery, fit=_without_standby),
    "self-consumption": Strategy(_self_consumption),
}
