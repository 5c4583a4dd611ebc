"""A Modbus unit, read and written by the names in its profile."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress

from sunkeep.core.site.devices import Device
from sunkeep.core.times import DAY_S, MINUTE_S
from sunkeep.devices.link import Link
from sunkeep.devices.profiles.format import Profile, Sum, Writes
from sunkeep.devices.sunspec import SunSpec
from sunkeep.errors import RunError

Values = dict[str, float | None]
_COILS = 1
_MAX_EXPONENT = 10


class BudgetSpentError(RunError):
    """A stored register has had all its writes for today."""


def lifetime(valid_s: int) -> dict[str, float]:
    """The quantities for a device's timer. To many devices 0 means for ever."""
    valid_s = max(valid_s, 1)
    return {"valid_s": valid_s, "valid_minutes": math.ceil(valid_s / MINUTE_S)}


class Unit:
    def __init__(self, link: Link, device: Device, profile: Profile) -> None:
        self.profile, self.sunspec = profile, SunSpec(link, device.unit)
        self.name = f"{link.name} unit {device.unit}"
        self.sign = -1 if device.invert else 1
        self._link, self._unit, self._registers = link, device.unit, profile.registers
        self._channel = device.channel if device.appliance else 0
        self._flash_writes: Counter[str] = Counter()
        self._day = 0

    async def read(self, *sums: Iterable[str]) -> Values:
        """The registers of these sums, in as few requests as the device allows."""
        names = {term.removeprefix("-") for terms in sums for term in terms}
        factors = {name: factor for name in names if (factor := self._registers[name].scale_factor)}
        values: Values = {}
        for function, first, count, offsets in self._batches(names | {*factors.values()}):
            if function == _COILS:
                words = [int(await self._link.read_coil(self._unit, first))]
            else:
                words = await self._link.read(self._unit, first, count, function)
            for name, at in offsets.items():
                held = self._registers[name]
                values[name] = held.value_of(words[at : at + held.size], self.profile.word_order)
        return values | {name: _scaled(values[name], values[by]) for name, by in factors.items()}

    def total(self, terms: Sum, values: Values) -> float:
        total = 0.0
        for term in terms:
            name = term.removeprefix("-")
            if (value := values[name]) is None:
                raise RunError(f"{self.name} has no value in register '{name}'")
            total += value if name == term else -value
        return total

    async def read_total(self, terms: Sum) -> float:
        return self.total(terms, await self.read(terms))

    async def command(
        self,
        writes: Writes,
        now_s: int,
        quantities: Mapping[str, float],
        rewrite: Collection[str] = (),
    ) -> None:
        """Stored registers are written only to change them. A spent budget stops every write."""
        if now_s // DAY_S != self._day:
            self._day, self._flash_writes = now_s // DAY_S, Counter()
        wanted = await self._resolve(writes, quantities)
        stored = await self.read(self._stored(writes))
        due = {
            name: value
            for name, value in wanted.items()
            if name in rewrite
            or not self._holds(name, stored.get(name), value, self._registers[name].deadband)
        }
        budget = self.profile.pacing.flash_writes_per_day
        for name in self._stored(due):
            if self._flash_writes[name] >= budget:
                raise BudgetSpentError(
                    f"{self.name} has had its {budget} writes for today to the stored register "
                    f"'{name}', and takes commands again at 00:00 UTC"
                )
        for name, value in due.items():
            await self._write(name, value)

    async def release(self, writes: Writes) -> None:
        """No budget holds this back. Nor does a failure to read what the device has stored."""
        stored: Values = {}
        with suppress(RunError):
            stored = await self.read(self._stored(writes))
        for name, value in (await self._resolve(writes, {})).items():
            if not self._holds(name, stored.get(name), value, 0.0):
                await self._write(name, value)

    def _stored(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if self._registers[name].flash]

    def _holds(self, name: str, stored: float | None, value: float, deadband: float) -> bool:
        if stored is None:
            return False
        register, order = self._registers[name], self.profile.word_order
        same = register.words_for(stored, order) == register.words_for(value, order)
        return same or (value != 0 and abs(stored - value) <= deadband)

    async def _resolve(self, writes: Writes, quantities: Mapping[str, float]) -> dict[str, float]:
        copied = [v for v in writes.values() if isinstance(v, str) and v not in quantities]
        values = await self.read(copied) | dict(quantities)
        return {
            name: self.total((value,), values) if isinstance(value, str) else value
            for name, value in writes.items()
        }

    async def _write(self, name: str, value: float) -> None:
        register, address = self._registers[name], self._address(name)
        words = register.words_for(value, self.profile.word_order)
        self._flash_writes[name] += register.flash  # A write with no answer may still have worn it.
        if register.type == "coil":
            await self._link.write_coil(self._unit, address, bool(words[0]))
        elif register.write_function == 6:
            await self._link.write_single(self._unit, address, words[0])
        else:
            await self._link.write(self._unit, address, words)

    def _address(self, name: str) -> int:
        register = self._registers[name]
        if self._channel + register.address + register.size > 0x10000:
            raise RunError(f"{self.name} would have its register '{name}' after 65535")
        return self._channel + register.address

    def _batches(self, names: set[str]) -> list[tuple[int, int, int, dict[str, int]]]:
        """Function, first address, count, and each register's place in the answer."""
        places = []
        for name in names:
            register = self._registers[name]
            function = _COILS if register.type == "coil" else register.read_function
            places.append((function, self._address(name), register.size, name))
        pacing = self.profile.pacing
        batches: list[tuple[int, int, int, dict[str, int]]] = []
        for function, address, size, name in sorted(places):
            if batches and batches[-1][0] == function != _COILS:
                _, first, count, offsets = batches[-1]
                at = address - first
                if at - count <= pacing.max_gap and at + size <= pacing.max_registers:
                    batches[-1] = function, first, max(count, at + size), offsets | {name: at}
                    continue
            batches.append((function, address, size, {name: 0}))
        return batches


def _scaled(value: float | None, exponent: float | None) -> float | None:
    if value is None or exponent is None or abs(exponent) > _MAX_EXPONENT:
        return None
    return float(value * 10**exponent)
