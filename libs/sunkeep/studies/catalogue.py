"""The studies by name."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sunkeep.core.strategies.registry import NAMES
from sunkeep.errors import InputError, suggest
from sunkeep.studies import variants
from sunkeep.studies.home import Home
from sunkeep.studies.tariffs import TARIFFS, with_tariff


class Study(NamedTuple):
    """`axis` names what varies. `values`, `strategies` and `days` are defaults.

    `shows` are figures that matter here, beside the usual ones.
    """

    title: str
    axis: str
    vary: Callable[[Home, str], variants.Variant]
    values: Sequence[object] | Callable[[Home], Sequence[object]]
    strategies: tuple[str, ...] = ("self-consumption", "auto")
    days: int = 14
    shows: tuple[str, ...] = ()

    def default_values(self, home: Home) -> list[str]:
        return list(map(str, self.values(home) if callable(self.values) else self.values))


def _wear_costs(home: Home) -> list[str]:
    price = abs(home.mean_import_price())
    return [f"{share * price:.2g}" for share in (0, 0.05, 0.1, 0.2, 0.4)]


def _capacities_kwh(home: Home) -> list[str]:
    return [f"{share * home.site.battery.capacity_kwh:.4g}" for share in (0.25, 0.5, 1, 1.5, 2)]


_FORECASTERS = (
    *("past-days", "l-pd+pv-pd", "l-pwsd+pv-pd", "l-av+pv-av"),
    *("l-fp+pv-pd", "l-fp+pv-fp", "ideal"),
)
_ERRORS = ("load_mape", "pv_mape")

STUDIES = {
    "strategies": Study("Strategies", "", variants.unchanged, [""], NAMES, 7, ("capture",)),
    "sample-time": Study(
        "Sample time", "sample time", variants.with_sample_time, (60, 30, 15, 5), ("mpc",), 2
    ),
    "forecaster": Study(
        "Forecasters",
        "forecaster",
        variants.with_forecasters,
        _FORECASTERS,
        ("auto", "mpc"),
        7,
        _ERRORS,
    ),
    "forecast-error": Study(
        "Forecast error",
        "noise on the true future",
        variants.with_forecast_error,
        (0, 0.1, 0.2, 0.3, 0.4),
        ("auto", "mpc"),
        7,
        _ERRORS,
    ),
    "tariff": Study("Tariffs", "tariff", with_tariff, tuple(TARIFFS)),
    "horizon": Study("Horizon", "horizon", variants.with_horizon, (1, 3, 6, 12, 24, 48), ("auto",)),
    "appliances": Study(
        "Number of appliances", "appliances", variants.with_appliances, (0, 1, 2, 4, 8), days=3
    ),
    "wear": Study(
        "Battery wear", "wear per kWh", variants.with_wear, _wear_costs, shows=("battery_cycles",)
    ),
    "battery-size": Study("Battery size", "capacity", variants.with_capacity, _capacities_kwh),
    "pv-size": Study("PV size", "PV size", variants.with_pv_size, (0.5, 1, 1.5, 2, 3)),
}


def find_study(name: str) -> Study:
    if name not in STUDIES:
        raise InputError(f"there is no study '{name}'. {suggest(name, STUDIES)}")
    return STUDIES[name]
