"""A home's physics behind SunSpec registers: inverters, a meter, relays and chargers."""

import math

from sunkeep.core.circuit import CellState
from sunkeep.core.plant import Flows, Window, respond
from sunkeep.core.series import History
from sunkeep.core.site.model import Site
from sunkeep.core.times import HOUR_S, MINUTE_S
from sunkeep.devices import sunspec_map as points
from sunkeep.devices.simulated.registers import Registers
from sunkeep.devices.sunspec_map import CONTROLS, NAMEPLATE, STATUS, STORAGE

_INVERTER, _METER = 103, 203
_HUNDREDTHS = -2
_LIMIT_SWITCHES = (
    points.LIMIT_DELAY_S,
    points.LIMIT_REVERT_S,
    points.LIMIT_RAMP_S,
    points.LIMIT_ENABLED,
)
_WINDOW_SWITCHES = (
    points.STORAGE_MODE,
    points.WINDOW_DELAY_S,
    points.WINDOW_REVERT_S,
    points.WINDOW_RAMP_S,
    points.GRID_CHARGING,
)


class Home:
    """Its powers are those of the present step. They follow each write at once."""

    def __init__(self, site: Site, measured: History) -> None:
        self.site, self._measured = site, measured
        self.now_s = measured.start_s
        self.state = CellState(site.battery.soc_initial)
        self.closed_since_s: dict[int, int] = {}
        self.setpoints_w = [0] * len(site.flexible_loads)
        self.pv = Registers("PV inverter", [_INVERTER, NAMEPLATE, STATUS, CONTROLS])
        self.battery = Registers("battery inverter", [_INVERTER, STORAGE])
        self.meter = Registers("meter", [_METER])
        self._window_written_s = self._limit_written_s = self.now_s
        self.pv.set(NAMEPLATE, points.RATED_W, 1000 * math.floor(measured.pv_kw.max() + 1))
        self.pv.set(CONTROLS, points.LIMIT_PERCENT, 100, _HUNDREDTHS)
        most_kw = max(site.battery.charge_kw, site.battery.discharge_kw)
        self.battery.set(STORAGE, points.MOST_CHARGE_W, 1000 * most_kw)
        for rate in (points.CHARGE_PERCENT, points.DISCHARGE_PERCENT):
            self.battery.set(STORAGE, rate, 100, _HUNDREDTHS)
        for point in _LIMIT_SWITCHES:
            self.pv.set(CONTROLS, point, 0)
        for point in _WINDOW_SWITCHES:
            self.battery.set(STORAGE, point, 0)
        self._imported_wh = 1.0
        self._flows: Flows | None = None

    def write(self, device: Registers, index: int, words: list[int]) -> bool:
        """Returns False, and changes nothing, unless every register is a control."""
        controls = self._controls(device)
        if not set(range(index, index + len(words))) <= controls:
            return False
        device.words[index : index + len(words)] = words
        if device is self.battery:
            self._window_written_s = self.now_s
        else:
            self._limit_written_s = self.now_s
        self._flows = None
        return True

    def switch(self, channel: int, closed: bool) -> None:
        if closed:
            self.closed_since_s.setdefault(channel, self.now_s)
        else:
            self.closed_since_s.pop(channel, None)
        self._flows = None

    def set_charger(self, number: int, setpoint_w: int) -> None:
        self.setpoints_w[number] = setpoint_w
        self._flows = None

    def charger_w(self, number: int) -> int:
        """The load takes what it is offered, within its range."""
        load, setpoint_w = self.site.flexible_loads[number], self.setpoints_w[number]
        least_w, most_w = round(1000 * load.min_kw), round(1000 * load.max_kw)
        return min(setpoint_w, most_w) if setpoint_w >= least_w else 0

    def advance(self) -> None:
        """Let the present step pass."""
        flows = self.settle()
        self.state = flows.state
        self._imported_wh += 1000 * max(flows.grid_kw, 0) * self._measured.step_s / HOUR_S
        self.now_s += self._measured.step_s
        if (
            0
            < self.battery.get(STORAGE, points.WINDOW_REVERT_S)
            <= self.now_s - self._window_written_s
        ):
            self.battery.set(STORAGE, points.STORAGE_MODE, 0)
        if 0 < self.pv.get(CONTROLS, points.LIMIT_REVERT_S) <= self.now_s - self._limit_written_s:
            self.pv.set(CONTROLS, points.LIMIT_ENABLED, 0)
        self._flows = None

    def settle(self) -> Flows:
        """Bring the measurement registers up to date."""
        if self._flows is None:
            measured, site = self._measured, self.site
            row = min((self.now_s - measured.start_s) // measured.step_s, len(measured.pv_kw) - 1)
            load_kw, pv_kw = measured.load_kw[row] + self._appliance_kw(), measured.pv_kw[row]
            load_kw += sum(map(self.charger_w, range(len(self.setpoints_w)))) / 1000
            flows = self._flows = respond(
                site.hardware,
                site.cell,
                self.state,
                self._window(),
                load_kw,
                pv_kw,
                float(measured.step_s),
            )
            self.pv.set(STATUS, points.AVAILABLE_W, 1000 * pv_kw)
            self.pv.set(_INVERTER, points.INVERTER_W, 1000 * (pv_kw - flows.curtailed_kw))
            self.battery.set(_INVERTER, points.INVERTER_W, 1000 * flows.battery_kw)
            self.battery.set(STORAGE, points.SOC_PERCENT, 100 * self.state.soc, _HUNDREDTHS)
            self.meter.set(_METER, points.METER_W, 1000 * flows.grid_kw)
            self.meter.set_counter(_METER, points.IMPORTED_WH, round(self._imported_wh))
        return self._flows

    def _controls(self, device: Registers) -> set[int]:
        if device is self.pv:
            first = device.index(CONTROLS, points.LIMIT_PERCENT)
            return set(range(first, device.index(CONTROLS, points.LIMIT_ENABLED) + 1))
        if device is self.battery:
            first = device.index(STORAGE, points.DISCHARGE_PERCENT)
            window = range(first, device.index(STORAGE, points.GRID_CHARGING) + 1)
            return {device.index(STORAGE, points.STORAGE_MODE), *window}
        return set()

    def _window(self) -> Window:
        battery = self.battery
        mode = int(battery.get(STORAGE, points.STORAGE_MODE))
        kw_per_percent = battery.get(STORAGE, points.MOST_CHARGE_W) / 100_000
        min_kw, max_kw, pv_limit_kw = -math.inf, math.inf, math.inf
        if mode & points.LIMITS_CHARGE:
            min_kw = -battery.get(STORAGE, points.CHARGE_PERCENT) * kw_per_percent
        if mode & points.LIMITS_DISCHARGE:
            max_kw = battery.get(STORAGE, points.DISCHARGE_PERCENT) * kw_per_percent
        if not battery.get(STORAGE, points.GRID_CHARGING):
            max_kw = max(max_kw, 0.0)
        if self.pv.get(CONTROLS, points.LIMIT_ENABLED):
            rated_kw = self.pv.get(NAMEPLATE, points.RATED_W) / 1000
            pv_limit_kw = self.pv.get(CONTROLS, points.LIMIT_PERCENT) / 100 * rated_kw
        return Window(min_kw, max_kw, pv_limit_kw)

    def _appliance_kw(self) -> float:
        """An appliance runs its programme once from the moment that its relay closes."""
        total_kw = 0.0
        for channel, since_s in self.closed_since_s.items():
            appliance = self.site.appliances[channel]
            phase = (self.now_s - since_s) // (appliance.step_minutes * MINUTE_S)
            total_kw += appliance.power_kw[phase] if phase < len(appliance.power_kw) else 0.0
        return total_kw
