"""What counts as a violation. Each check reads a home's own logs, and yields what it finds."""

import math
from bisect import bisect_right
from itertools import accumulate, groupby, pairwise

from tests.chaos.hardware import TOLERANCE_KW

COMMAND_LIFE_S = 30
# Commands and the inverter's timer each count whole seconds, and a write takes a moment.
EXPIRY_SLACK_S = 3
RESUME_S = 30
RATING_TOLERANCE_KW = 0.01


def broken_limits(hardware):
    """A window beyond the battery's ratings, or a forced charge that overloads the connection.

    No controller foresees a step in the load. So an import over the limit counts if the same charge
    would have been too much even at the lowest load within a command's life.
    """
    battery, limit_kw = hardware.site.battery, hardware.site.grid.import_limit_kw
    for write in hardware.writes:
        beyond_kw = (-write.min_kw - battery.charge_kw, write.max_kw - battery.discharge_kw)
        if any(RATING_TOLERANCE_KW < kw < math.inf for kw in beyond_kw):
            yield write.at_s, f"a window of {write.min_kw:.2f} to {write.max_kw:.2f} kW"
    charges = [(write.at_s, -write.max_kw) for write in hardware.writes if write.max_kw < 0]
    charges += [(s.at_s, s.grid_kw - s.net_load_kw) for s in hardware.samples if s.forced]
    for at_s, charge_kw in sorted(charges):
        since_s = at_s - COMMAND_LIFE_S - EXPIRY_SLACK_S - 1
        recent_kw = [s.net_load_kw for s in hardware.samples if since_s <= s.at_s <= at_s]
        if charge_kw + min(recent_kw, default=0) > limit_kw + TOLERANCE_KW:
            yield at_s, f"a charge of {charge_kw:.2f} kW on a load of {min(recent_kw):.2f} kW"


def former_owners(hardware):
    """A write on a connection that is older than another process's write.

    A new owner opens a new connection. If a former owner does too, the true owner's next write
    shows that two took turns.
    """
    last = {}
    for write in hardware.writes:
        own = write.connection
        for pid, other in last.items():
            if pid != own.pid and other.at_s > own.opened_s:
                yield write.at_s, f"{own.replica} wrote after {other.connection.replica} took over"
        last[own.pid] = write


def stale_commands(hardware):
    """Late commands are marked with a forced discharge, which these homes' plans never hold."""
    for write in hardware.writes:
        if write.min_kw > 0:
            yield write.at_s, f"a forced discharge of {write.min_kw:.2f} kW"


def overdue_s(hardware, commands):
    """For each second of force, how long ago the last forcing command expired."""
    forcing = [seen for seen in commands if seen.command.max_kw < 0]
    sent_s = [seen.at_s for seen in forcing]
    ends_s = (min(seen.expires_s, seen.at_s + COMMAND_LIFE_S) for seen in forcing)
    latest_s = [hardware.samples[0].at_s, *accumulate(ends_s, max)]
    forced_s = (sample.at_s for sample in hardware.samples if sample.forced)
    return [(at_s, at_s - latest_s[bisect_right(sent_s, at_s)]) for at_s in forced_s]


def outlived_expiries(hardware, commands):
    for at_s, late_s in overdue_s(hardware, commands):
        if late_s > EXPIRY_SLACK_S:
            yield at_s, f"still forced {late_s:.1f} s after the last command expired"


def runs_of(hardware, channel):
    """When the relay closed, and for how long, for each time that it did."""
    turns = groupby(hardware.writes, lambda write: channel in write.closed)
    changes = [*((closed, next(writes).at_s) for closed, writes in turns), (False, math.inf)]
    return [(at_s, end_s - at_s) for (closed, at_s), (_, end_s) in pairwise(changes) if closed]


def wrong_starts(hardware, acknowledged_s):
    """Each job has an appliance to itself, so its relay must close exactly once."""
    for channel, appliance in enumerate(hardware.site.appliances):
        runs = runs_of(hardware, channel)
        if channel in acknowledged_s and not runs:
            yield acknowledged_s[channel], f"the job for {appliance.name} never started"
        if len(runs) > 1:
            yield runs[1][0], f"the job for {appliance.name} started {len(runs)} times"


def longest_overload_s(hardware):
    limit_kw = hardware.site.grid.import_limit_kw + TOLERANCE_KW
    spells = groupby(hardware.samples, lambda sample: sample.grid_kw > limit_kw)
    return max((len(list(seconds)) for over, seconds in spells if over), default=0)


def seconds_at_limit(hardware):
    limit_kw = hardware.site.grid.import_limit_kw
    return sum(s.forced and abs(s.grid_kw - limit_kw) < TOLERANCE_KW for s in hardware.samples)


def expiries(commands):
    """How often a forcing command ran out with no other to follow it."""
    valid = [seen for seen in commands if seen.expires_s > seen.at_s]
    gaps_s = (b.at_s - a.expires_s for a, b in pairwise(valid) if a.command.max_kw < 0)
    return sum(gap_s > EXPIRY_SLACK_S for gap_s in gaps_s)


def handovers(hardware):
    return sum(a.connection.pid != b.connection.pid for a, b in pairwise(hardware.writes))


def violations(rig):
    """For each rule and home that has any: the first moment, its text, and the count."""
    found = [(at_s, text, 1) for at_s, text in rig.failures]
    for key, hardware in rig.homes.items():
        for rule, cases in {
            "broken limit": broken_limits(hardware),
            "write from a former owner": former_owners(hardware),
            "late command obeyed": stale_commands(hardware),
            "outlived expiry": outlived_expiries(hardware, rig.commands[key]),
            "lost or twice-started job": wrong_starts(hardware, rig.acknowledged_s[key]),
        }.items():
            if listed := list(cases):
                found.append((listed[0][0], f"{rule} at {key}: {listed[0][1]}", len(listed)))
    for at_s, service, took_s in rig.resumptions:
        if took_s > RESUME_S:
            found.append((at_s, f"slow takeover: {service} took {took_s:.1f} s", 1))
    return sorted(found)
