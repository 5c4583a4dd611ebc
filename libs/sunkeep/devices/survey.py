"""Finds what is at one address, by reading only."""

from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

from sunkeep.core.site.devices import Device
from sunkeep.devices.endpoint import NoConnectionError
from sunkeep.devices.installation import Installation
from sunkeep.devices.link import TIMEOUT_S, Link, SilentError
from sunkeep.devices.profiles.catalogue import built_in
from sunkeep.devices.sunspec import SunSpec
from sunkeep.errors import InputError, RunError

# The first three, and the factory settings of Kostal, Victron, SMA's SunSpec and Fronius's meter.
USUAL_UNITS = (1, 2, 3, 71, 100, 126, 200)
_ROLES = ("meter", "pv", "battery")
_SEARCH_TIMEOUT_S = 2
_NOISE_KW = 0.2  # The readings are not simultaneous, and DC powers leave out the losses.


class Finding(NamedTuple):
    device: Device
    name: str
    power_kw: float
    soc: float | None


class Survey:
    """`place` gives the endpoint and the profile. `failures` tells what could not be read."""

    def __init__(self, place: Device) -> None:
        self._place = place
        self.failures: list[str] = []
        self.warnings: list[str] = []

    async def run(self, units: Sequence[int] | None) -> list[Finding]:
        """With no `units` it tries the usual ones, and drops a device that answers to several."""
        timeout_s = TIMEOUT_S if units else _SEARCH_TIMEOUT_S
        named: dict[object, tuple[Device, str]] = {}
        with closing(Link(self._place, lambda: False, timeout_s=timeout_s)) as link:
            for unit in dict.fromkeys(units or USUAL_UNITS):
                taken: list[str] = [] if units else [device.role for device, _ in named.values()]
                for device, name in await self._look_at(link, unit, taken):
                    named.setdefault((device.role, name, units and unit), (device, name))
            # The powers are read last and together, so that they can be added up.
            found = [await self._try(device, name) for device, name in named.values()]
        return list(filter(None, found))

    async def _look_at(self, link: Link, unit: int, taken: list[str]) -> list[tuple[Device, str]]:
        try:
            if self._place.profile:
                return await self._by_profile(self._place.profile, unit, taken)
            sunspec = SunSpec(link, unit)
            name = " ".join(filter(None, await sunspec.identity()))
            roles = await sunspec.roles()
            if "battery" in roles and not await sunspec.can_expire():
                self.warnings.append(
                    f"Unit {unit} has no dependable timer: "
                    "if the gateway dies, its last command stays."
                )
            return [(self._device(role, unit), name) for role in roles]
        except NoConnectionError:
            raise
        except RunError as error:
            self.failures.append(str(error))
            return []

    async def _by_profile(self, name: str, unit: int, taken: list[str]) -> list[tuple[Device, str]]:
        profile = built_in(name)
        if not (roles := [role for role in profile.roles if role in _ROLES]):
            raise InputError(
                f"'{name}' is not a meter or an inverter, so there is nothing to probe."
            )
        found = []
        for device in [self._device(role, unit) for role in roles if role not in taken]:
            try:
                await _read(device)
                found.append((device, profile.name))
            except (NoConnectionError, SilentError):
                if not found:
                    raise
            except RunError as error:
                self.failures.append(f"{device.role}: {error}")
        return found

    async def _try(self, device: Device, name: str) -> Finding | None:
        try:
            return Finding(device, name, *await _read(device))
        except RunError as error:
            self.failures.append(f"{device.role}: {error}")
            return None

    def _device(self, role: str, unit: int) -> Device:
        return self._place.model_copy(update={"role": role, "unit": unit})


async def _read(device: Device) -> tuple[float, float | None]:
    """The power and the SOC, as the gateway would read them."""
    with closing(Installation([device], may_write=lambda: False)) as alone:
        if alone.batteries:
            return await alone.batteries[0].read()
        if alone.meters:
            return await alone.meters[0].meter_kw(), None
        return await alone.pv_inverters[0].power_kw(), None


def load_kw(findings: Sequence[Finding], inverted: Finding | None = None) -> float:
    """Grid import, PV and battery discharge add up to what the home uses."""
    return sum(-found.power_kw if found is inverted else found.power_kw for found in findings)


def is_possible(findings: Sequence[Finding], inverted: Finding | None = None) -> bool:
    """A home cannot use less than nothing."""
    return load_kw(findings, inverted) >= -_NOISE_KW
