"""How each study changes a home. Each function takes a value, and gives its label and the home."""

import math
from typing import Any

from sunkeep.core.forecast.methods import LOAD_METHODS, PV_METHODS, STUDY_METHODS
from sunkeep.core.site.appliance import Appliance
from sunkeep.core.site.fields import show_clock
from sunkeep.core.site.model import MAX_APPLIANCES
from sunkeep.core.times import HOUR_S, MINUTE_S
from sunkeep.errors import InputError, suggest
from sunkeep.studies.home import Home

Variant = tuple[str, Home]

# The power in each quarter-hour, and the hour at which the first of its kind is wanted.
_MADE_UP_APPLIANCES = (
    ("washing machine", (2.0, 0.3, 0.3, 0.6), 16),
    ("dishwasher", (1.8, 0.2, 1.8, 0.1), 20),
    ("dryer", (1.5, 1.5, 1.0), 8),
)


def _number(text: str, lowest: float, highest: float, what: str, whole: bool = False) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not lowest <= number <= highest or (whole and not number.is_integer()):
        raise InputError(f"give {what}, from {lowest:g} to {highest:g}.")
    return number


def unchanged(home: Home, text: str) -> Variant:
    return text, home


def with_sample_time(home: Home, text: str) -> Variant:
    minutes = int(_number(text, 1, 60, "whole minutes", whole=True))
    if 60 % minutes:
        raise InputError("a sample time must divide an hour. Try 60, 30, 15, 5, 2 or 1.")
    if minutes * MINUTE_S < home.history.step_s:
        raise InputError(
            f"the data has one value every {home.history.step_s / MINUTE_S:g} minutes, so a finer "
            "sample time has nothing to react to. Use finer data, or a longer sample time."
        )
    home = _with_search(home, step_minutes=minutes)
    return f"{minutes} min", home.changed(control={"mpc": {"sample_minutes": minutes}})


def with_forecasters(home: Home, text: str) -> Variant:
    """One name or two, such as `l-pwsd+pv-pd`. A name that suits both sets what is still open."""
    known = {"load": (*LOAD_METHODS, *STUDY_METHODS), "pv": (*PV_METHODS, *STUDY_METHODS)}
    names = text.lower().split("+")
    for name in names:
        if name not in (choices := dict.fromkeys(known["load"] + known["pv"])):
            raise InputError(f"there is no forecaster '{name}'. {suggest(name, choices)}")
    wanted = {"load": names[0], "pv": names[-1]}
    chosen = {key: name for key, name in wanted.items() if name in known[key]}
    if len(chosen) < len(names):
        raise InputError("write a pair as LOAD+PV, such as l-pwsd+pv-pd.")
    peeks = " (sees the future)" if set(names) & set(STUDY_METHODS) else ""
    return "+".join(names) + peeks, home.changed(forecast=chosen)


def with_forecast_error(home: Home, text: str) -> Variant:
    error = _number(text, 0, 1, "the error as a fraction")
    noisy = home.changed(forecast={"load": "noisy", "pv": "noisy", "error": error})
    return f"{100 * error:g}%", noisy


def with_horizon(home: Home, text: str) -> Variant:
    hours = int(_number(text, 1, 48, "whole hours", whole=True))
    search = home.site.control.branch_and_bound
    steps = hours * 60 // search.step_minutes
    home = _with_search(
        home, prediction_horizon=steps, control_horizon=min(search.control_horizon, steps)
    )
    return f"{hours} h", home.changed(control={"horizon_hours": hours})


def _with_search(home: Home, **keys: int) -> Home:
    """The search has limits of its own, which must not hold back the other strategies."""
    if "branch-and-bound" not in home.strategies:
        return home
    return home.changed(control={"branch_and_bound": keys})


def with_appliances(home: Home, text: str) -> Variant:
    """The site's own appliances come first, and made-up ones after them."""
    count = int(_number(text, 0, MAX_APPLIANCES, "a whole number", whole=True))
    own: list[Appliance] = [one for one in home.site.appliances if one.runs][:count]
    made_up = [_made_up_appliance(number) for number in range(count - len(own))]
    if made_up:
        home = home.noting("Appliances beyond the site's own are synthetic, and run once a day.")
    return str(count), home.changed(appliances=[*own, *made_up], devices=[])


def _made_up_appliance(number: int) -> dict[str, Any]:
    turn, kind = divmod(number, len(_MADE_UP_APPLIANCES))
    name, power_kw, hour = _MADE_UP_APPLIANCES[kind]
    run = {"earliest": show_clock((hour + 5 * turn) % 24 * HOUR_S)}
    name = f"synthetic {name} {turn + 1}"
    return {"name": name, "power_kw": power_kw, "step_minutes": 15, "runs": [run]}


def with_wear(home: Home, text: str) -> Variant:
    wear = _number(text, 0, 1e6, "the cost of a kWh charged or discharged")
    # With a battery price of its own, `dp` would ignore the wear.
    control = {"dp": {"battery_price": None}}
    return f"{wear:g}", home.changed(battery={"wear_per_kwh": wear}, control=control)


def with_capacity(home: Home, text: str) -> Variant:
    capacity_kwh = _number(text, 0.1, 1000, "the capacity in kWh")
    note = "Energy left at the end earns nothing, so a short period is hard on a large battery."
    return f"{capacity_kwh:g} kWh", home.with_battery(capacity_kwh=capacity_kwh).noting(note)


def with_pv_size(home: Home, text: str) -> Variant:
    factor = _number(text, 0, 100, "a multiple of the site's PV")
    return f"{factor:g} times", home.with_pv_times(factor)
