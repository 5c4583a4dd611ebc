"""Simulated inverters, written from the vendors' register facts and not from the profiles."""

import math
import struct
from collections import Counter

from sunkeep.core.circuit import CellState
from sunkeep.core.plant import Window, respond
from tests.devices.bench import chain, text
from tests.devices.blocks import Blocks, spread

OWN_MODE = (-math.inf, math.inf)


def words(code, value, low_first=False):
    data = struct.pack(">" + code, value if code == "f" else round(value))
    return list(struct.unpack(f">{len(data) // 2}H", data))[:: -1 if low_first else 1]


def exactly(watts):
    return watts, watts


class Vendor(Blocks):
    """`window_w` is what the registers command. `show` puts watts and percent in the registers."""

    low_first = False

    def __init__(self, site, load_kw=1.0, pv_kw=0.0):
        super().__init__(self.controls())
        self.hardware, self.state = site.hardware, CellState(site.battery.soc_initial)
        self.now_s, self.load_kw, self.pv_kw = 0, load_kw, pv_kw
        self.written_s, self.write_counts = {}, Counter()
        self._writable = set(spread(self.controls()))
        self.measure()

    def answer(self, unit, request):
        if request[0] in (6, 16):
            address = int.from_bytes(request[1:3])
            if address not in self._writable:
                return bytes([request[0] | 0x80, 2])
            self.written_s[address] = self.now_s
            self.write_counts[address] += 1
        return super().answer(unit, request)

    def get(self, code, address):
        size = struct.calcsize(">" + code) // 2
        held = [self.holding[address + n] for n in range(size)][:: -1 if self.low_first else 1]
        return struct.unpack(">" + code, struct.pack(f">{size}H", *held))[0]

    def put(self, code, address, value, block=None):
        block = self.holding if block is None else block
        block.update(enumerate(words(code, value, self.low_first), address))

    def age_s(self, address):
        return self.now_s - self.written_s.get(address, -math.inf)

    def flows(self, seconds=1.0):
        min_w, max_w = self.window_w()
        window = Window(min_w / 1000, max_w / 1000, math.inf)
        return respond(self.hardware, None, self.state, window, self.load_kw, self.pv_kw, seconds)

    def measure(self, seconds=1.0):
        flows = self.flows(seconds)
        self.show(
            1000 * flows.grid_kw, 1000 * self.pv_kw, 1000 * flows.battery_kw, 100 * self.state.soc
        )

    def advance(self, seconds):
        flows = self.flows(float(seconds))
        self.state, self.now_s = flows.state, self.now_s + seconds
        return flows


class Sma(Vendor):
    """It has no PV, so a SunSpec PV inverter stands beside it, with its models from address 0."""

    profile, stored = "sma-sunny-boy-storage", (41193, 41195, 41215)

    def controls(self):
        return {40236: [0, 2424], 40793: [0] * 10, 41193: [0, 2506, 0, 1800], 41215: [0, 0]}

    def window_w(self):
        ages_s = [self.age_s(address) for address in (40236, *range(40793, 40802, 2))]
        if math.inf in ages_s or max(ages_s) - min(ages_s) > 60:
            return OWN_MODE
        if self.get("I", 41193) == 2507 and max(ages_s) >= self.get("I", 41195):
            return exactly(self.get("i", 41215))
        least_in, most_in, least_out, most_out = (self.get("I", n) for n in range(40793, 40800, 2))
        by_mode = {2289: (-most_in, -least_in), 2290: (least_out, most_out)}
        return (by_mode | {2424: (-most_in, most_out)})[self.get("I", 40236)]

    def show(self, grid, pv, battery, soc):
        self.holding |= chain((103, 50, {14: round(pv), 15: 0}), base=0)
        for address, value in {30775: battery, 30845: soc, 40189: 4000, 40191: 4000}.items():
            self.put("i", address, value)
        self.put("i", 30865, max(grid, 0))
        self.put("i", 30867, max(-grid, 0))


class Fronius(Vendor):
    """Model 124 is at 40343. This firmware shows the window's timer and ignores it."""

    profile, stored = "fronius-gen24", ()

    def controls(self):
        return {40348: [0], 40355: [10000, 10000, 0xFFFF, 0, 0xFFFF, 0], 40232: [10000] + [0] * 4}

    def window_w(self):
        mode, watts_per_count = self.get("H", 40348), 4000 / 10000
        min_w = -self.get("h", 40356) * watts_per_count if mode & 1 else -math.inf
        max_w = self.get("h", 40355) * watts_per_count if mode & 2 else math.inf
        return min_w, max_w if self.get("H", 40360) else max(max_w, 0)

    def show(self, grid, pv, battery, soc):
        modules = {4: 0, 8: 4, 21: round(pv / 3), 41: round(pv) - round(pv / 3)}
        modules |= {61: round(max(-battery, 0)), 81: round(max(battery, 0))} | text(71, "StDisCha")
        image = chain(
            (103, 50, {14: words("h", pv + battery)[0], 15: 0}),
            (120, 26, {3: 10000, 4: 0}),
            (121, 30, {2: 10000, 22: 0}),
            (122, 44, {}),
            (123, 24, {23: 0xFFFE}),
            (160, 88, modules),
            (124, 24, {2: 4000, 18: 0, 8: round(100 * soc), 22: 0xFFFE, 25: 0xFFFE}),
            (203, 105, {18: words("h", grid)[0], 22: 0}),
            maker="Fronius",
        )
        # Fronius's model 1 is one register shorter than the standard one.
        image = dict(enumerate([word for at, word in image.items() if at != 40069], 40000))
        self.holding = image | {40003: 65} | {at: self.holding[at] for at in self._writable}


class Huawei(Vendor):
    profile, stored = "huawei-sun2000", (47083, 47087, 47246, 47247, 47249)

    def controls(self):
        return {47083: [0], 47087: [0], 47100: [0], 47246: [1, 0, 0, 0, 0]}

    def window_w(self):
        ended = self.get("H", 47246) == 0 and self.age_s(47100) >= 60 * self.get("H", 47083)
        if ended or self.get("H", 47100) == 0:
            return OWN_MODE
        if self.get("H", 47100) == 2:
            return exactly(self.get("I", 47249))
        spare_w = math.inf if self.get("H", 47087) else 1000 * max(self.pv_kw - self.load_kw, 0)
        return exactly(-min(self.get("I", 47247), spare_w))

    def show(self, grid, pv, battery, soc):
        for address, value in {32064: pv, 37113: -grid, 37765: -battery}.items():
            self.put("i", address, value)
        self.put("H", 37760, 10 * soc)


class Sungrow(Vendor):
    profile, stored, low_first = "sungrow-sh", (13049, 13050, 13051), True

    def controls(self):
        return {13049: [0, 0xCC, 0]}

    def window_w(self):
        sign = {0xAA: -1, 0xBB: 1, 0xCC: 0}[self.get("H", 13050)]
        return exactly(sign * self.get("H", 13051)) if self.get("H", 13049) == 2 else OWN_MODE

    def show(self, grid, pv, battery, soc):
        for address, value in {5016: pv, 5213: battery, 13009: -grid}.items():
            self.put("i", address, value, self.inputs)
        self.put("H", 13022, 10 * soc, self.inputs)


class SolarEdge(Vendor):
    profile, low_first = "solaredge", True
    stored = (0xE004, 0xE005, 0xE00A, 0xE00B, 0xE00D, 0xE00E, 0xE010)

    def controls(self):
        return {0xE004: [1, 0, 0, 0, 0, 0, 0, 3600, 0, 0, 0, 0x457A, 0, 0x457A]}

    def window_w(self):
        if self.get("H", 0xE004) != 4:
            return OWN_MODE
        ended = self.age_s(0xE00D) >= self.get("I", 0xE00B)
        most_in, most_out = self.get("f", 0xE00E), self.get("f", 0xE010)
        charge = (-most_in, -most_in if self.get("H", 0xE005) else 0)
        modes = {0: (0, 0), 3: charge, 4: exactly(most_out), 7: (-most_in, most_out)}
        return modes[self.get("H", 0xE00A if ended else 0xE00D)]

    def show(self, grid, pv, battery, soc):
        self.holding |= spread({40084: [0], 40207: [0] * 4})
        self.put("h", 40083, pv + battery)
        self.put("h", 40206, -grid)
        self.put("f", 0xE174, -battery)
        self.put("f", 0xE184, soc)


class Kostal(Vendor):
    """Its setpoint is on the DC side of an inverter that is taken to lose 3 %."""

    profile, stored, low_first = "kostal-plenticore", (), True

    def controls(self):
        return {1034: [0, 0]}

    def window_w(self):
        dc_w = self.get("f", 1034)
        return (
            exactly(dc_w * 0.97 if dc_w > 0 else dc_w / 0.97) if self.age_s(1034) < 30 else OWN_MODE
        )

    def show(self, grid, pv, battery, soc):
        inverter = {14: words("h", pv + battery)[0], 15: 0}
        storage = {11: round(soc), 56: 0, 47: words("h", battery)[0], 63: 0}
        self.holding |= chain((103, 50, inverter), (802, 62, storage), maker="KOSTAL")
        self.put("f", 252, grid)
        self.put("H", 514, soc)
        self.put("h", 582, battery)


class Victron(Vendor):
    profile, stored = "victron-ess", (2700,)

    def controls(self):
        return {2700: [0], 2716: [0, 0]}

    def window_w(self):
        return exactly(1000 * (self.load_kw - self.pv_kw) - self.get("i", 2716))

    def show(self, grid, pv, battery, soc):
        self.holding |= spread({808: [0, 0, 0, round(pv / 2), 0, 0], 850: [round(pv / 2)]})
        for address, value in {820: grid - 300, 821: 100, 822: 200, 842: -battery}.items():
            self.put("h", address, value)
        self.put("H", 843, soc)


VENDORS = (Sma, Fronius, Huawei, Sungrow, SolarEdge, Kostal, Victron)
