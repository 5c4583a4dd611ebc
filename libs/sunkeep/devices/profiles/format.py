"""What a profile file holds. It is plain data: a value is a number or a name, never a formula."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from sunkeep.core.site.document import Keys
from sunkeep.core.site.fields import Name, Section, mistake
from sunkeep.devices.link import TIMEOUT_S
from sunkeep.devices.profiles.register import Register, WordOrder
from sunkeep.errors import suggest

ROLES = ("meter", "pv", "battery", "relay", "charger")
_TIMES = ("valid_s", "valid_minutes")
_BATTERY_QUANTITIES = (
    *("power_w", "charge_w", "discharge_w", "grid_w"),
    *("min_charge_w", "max_charge_w", "min_discharge_w", "max_discharge_w"),
    *_TIMES,
)
_COMMANDS = ("window", "setpoint", "charge", "discharge", "hold")


def _number_or_name(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    try:
        number = float(int(given, 16) if given.lower().startswith("0x") else given)
    except (ValueError, OverflowError):
        return given
    return number if math.isfinite(number) else given


# Registers to add up. A name after a minus sign is subtracted.
Sum = Annotated[tuple[Name, ...], BeforeValidator(lambda x: [x] if isinstance(x, str) else x)]
# In order: a register, and a number, a quantity of the command, or a register to copy.
Writes = dict[str, Annotated[float | str, BeforeValidator(_number_or_name)]]
Seconds = Annotated[int, Field(gt=0, le=86400)]


class Pacing(Section):
    max_registers: Annotated[int, Field(ge=4, le=125)] = 125
    max_gap: Annotated[int, Field(ge=0, le=123)] = 0  # Many devices refuse an unused address.
    pause_s: Annotated[float, Field(ge=0, le=10)] = 0.0
    connect_pause_s: Annotated[float, Field(ge=0, le=10)] = 0.0
    timeout_s: Annotated[float, Field(gt=0, le=60)] = TIMEOUT_S
    command_gap_s: Annotated[int, Field(ge=0, le=900)] = 0
    flash_writes_per_day: Annotated[int, Field(gt=0)] = 200


class KeepAlive(Section):
    """The command in force is sent again. Of its stored registers, only `rewrite` are."""

    every_s: Seconds
    rewrite: tuple[Name, ...] = ()


class _Powered(Section):
    """With `sunspec`, whatever the role does not list goes through the device's SunSpec models."""

    sunspec: bool = False
    power_w: Sum = ()

    @model_validator(mode="after")
    def _check_power(self) -> Self:
        if not (self.sunspec or self.power_w):
            raise mistake("give `power_w`, or `sunspec: true`.")
        return self


class MeterRole(_Powered):
    imported_kwh: Sum = ()
    exported_kwh: Sum = ()


class PvRole(_Powered):
    limit: Writes = Field(default_factory=dict)
    release: Writes = Field(default_factory=dict)
    takes_limit: bool = True

    @model_validator(mode="after")
    def _check_release(self) -> Self:
        if bool(self.limit) != bool(self.release):
            raise mistake("give both `limit` and `release`, or neither.")
        return self

    @property
    def can_limit(self) -> bool:
        return self.takes_limit and (self.sunspec or bool(self.limit))


class BatteryRole(_Powered):
    """`expires` says whether the device ends a command by itself, `expiry_s` after how long.

    `prepare` goes before every command, and sets up that expiry where the device needs it.
    """

    soc_percent: Sum = ()
    prepare: Writes = Field(default_factory=dict)
    window: Writes = Field(default_factory=dict)
    setpoint: Writes = Field(default_factory=dict)
    charge: Writes = Field(default_factory=dict)
    discharge: Writes = Field(default_factory=dict)
    hold: Writes = Field(default_factory=dict)
    release: Writes | None = None
    keep_alive: KeepAlive | None = None
    expires: bool = False
    expiry_s: Seconds | None = None

    @model_validator(mode="after")
    def _check_commands(self) -> Self:
        if not (self.sunspec or self.soc_percent):
            raise mistake("give `soc_percent`, or `sunspec: true`.")
        if self.has_commands or not self.sunspec:
            if not (self.window or self.setpoint or (self.charge and self.discharge and self.hold)):
                raise mistake("give `window`, `setpoint`, or `charge`, `discharge` and `hold`.")
            if self.release is None or not (self.release or self.expires):
                raise mistake("give `release`: the writes that bring back the device's own mode.")
        if self.expiry_s and not self.expires:
            raise mistake("this is for a command that expires. Add `expires: true`.", "expiry_s")
        if self.expiry_s and not (self.keep_alive and self.keep_alive.every_s < self.expiry_s):
            raise mistake("add a `keep_alive` whose `every_s` is shorter than this.", "expiry_s")
        return self

    @property
    def has_commands(self) -> bool:
        return any(getattr(self, command) for command in _COMMANDS)


class RelayRole(Section):
    switch: Name


class ChargerRole(Section):
    power_w: Annotated[Sum, Field(min_length=1)]
    setpoint_w: Name


class Profile(Section):
    name: Name
    tested_on_hardware: bool = False
    notes: tuple[str, ...] = ()
    word_order: WordOrder = "high-first"
    pacing: Pacing = Field(default_factory=Pacing)
    registers: dict[str, Register] = Field(default_factory=dict)
    meter: MeterRole | None = None
    pv: PvRole | None = None
    battery: BatteryRole | None = None
    relay: RelayRole | None = None
    charger: ChargerRole | None = None

    @property
    def roles(self) -> list[str]:
        return [role for role in ROLES if getattr(self, role)]

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if not self.roles:
            raise mistake(f"give at least one of {', '.join(ROLES)}.")
        for keys, name, access in self._uses():
            if name not in self.registers:
                raise mistake(f"no register is '{name}'. {suggest(name, self.registers)}", *keys)
            if access not in self.registers[name].access:
                raise mistake(f"the `access` of '{name}' must allow {access}.", *keys)
        return self

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        readable = [name for name, held in self.registers.items() if held.access != "write"]
        for keys, writes, quantities in self._writes():
            for name, value in writes.items():
                if isinstance(value, str) and value not in (known := [*quantities, *readable]):
                    message = f"'{value}' is not a number, or a name that has a value here."
                    raise mistake(f"{message} {suggest(value, known)}", *keys, name)
                if value == "grid_w" and not (self.meter and self.meter.power_w):
                    raise mistake("this needs the device's own `meter.power_w`.", *keys, name)
        return self

    def _uses(self) -> Iterator[tuple[Keys, str, str]]:
        """Each place that names a register, and the access that it needs."""
        for name, register in self.registers.items():
            if register.scale_factor:
                yield ("registers", name, "scale_factor"), register.scale_factor, "read"
        for role in self.roles:
            for key in ("power_w", "imported_kwh", "exported_kwh", "soc_percent"):
                for term in getattr(getattr(self, role), key, ()):
                    yield (role, key), term.removeprefix("-"), "read"
        for keys, writes, _ in self._writes():
            yield from (((*keys, name), name, "write") for name in writes)
        if self.battery and (alive := self.battery.keep_alive):
            yield from ((("battery", "keep_alive"), name, "write") for name in alive.rewrite)
        if self.relay:
            yield ("relay", "switch"), self.relay.switch, "read-write"
        if self.charger:
            yield ("charger", "setpoint_w"), self.charger.setpoint_w, "read-write"

    def _writes(self) -> Iterator[tuple[Keys, Writes, tuple[str, ...]]]:
        """Each list of writes, and the quantities that it may use."""
        if self.pv:
            yield ("pv", "limit"), self.pv.limit, ("limit_w", *_TIMES)
            yield ("pv", "release"), self.pv.release, ()
        if self.battery:
            for key in ("prepare", *_COMMANDS):
                yield ("battery", key), getattr(self.battery, key), _BATTERY_QUANTITIES
            yield ("battery", "release"), self.battery.release or {}, ()
