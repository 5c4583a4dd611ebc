"""`make chaos`. It prints its figures last, and fails on a violation or if too little happened."""

import argparse
import asyncio
import logging
import random
import shutil
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp

import structlog

from sunkeep.core.times import MINUTE_S
from sunkeep.errors import RunError
from tests.chaos import judge
from tests.chaos.faults import rounds
from tests.chaos.rig import StuckError, rigged, until

LIMIT_S = 570
LEAST = {"faults": 50, "jobs": 10, "handovers": 4, "expiries": 6, "seconds at the limit": 200}
ROUNDS_WITHOUT = {"fencing": ["freeze-gateway"], "expiry": ["no-gateway"]}


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.chaos", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", choices=rounds(random.Random(0)), help="these rounds")
    parser.add_argument("--without", choices=ROUNDS_WITHOUT, help="take a safeguard out, to fail")
    parser.add_argument("--keep-logs", action="store_true", help="also after a pass")
    arguments = parser.parse_args()
    arguments.only = arguments.only or ROUNDS_WITHOUT.get(arguments.without)
    return arguments


async def play(rig, seed, only):
    async def in_turn(lane):
        for fault in lane:
            await fault(rig)

    chance = random.Random(seed)
    known = rounds(chance)
    async with asyncio.TaskGroup() as background:
        requesting = background.create_task(rig.keep_requesting_jobs())
        for name in only or chance.sample(list(known), len(known)):
            rig.say(f"round {name}")
            async with asyncio.TaskGroup() as lanes:
                for lane in known[name]:
                    lanes.create_task(in_turn(lane))
            await rig.raise_loads()
            await rig.prove_control()
            rig.cluster.check()
        requesting.cancel()
    with suppress(StuckError):  # The judge names the job.
        await until(rig.all_jobs_started, "the last jobs", judge.RESUME_S)


def activity(rig):
    homes = rig.homes.values()
    return {
        "faults": len(rig.faults),
        "jobs": sum(map(len, rig.acknowledged_s.values())),
        "handovers": sum(map(judge.handovers, homes)),
        "expiries": sum(map(judge.expiries, rig.commands.values())),
        "seconds at the limit": sum(map(judge.seconds_at_limit, homes)),
        "writes": sum(len(hardware.writes) for hardware in homes),
    }


def print_figures(rig):
    def listed(counts):
        return ", ".join(f"{name} {count}" for name, count in counts.items()) or "none"

    homes, slowest = rig.homes.values(), {}
    for _, service, took_s in sorted(rig.resumptions, key=lambda resumed: resumed[1:]):
        slowest[service] = f"{took_s:.1f} s"
    overdue_s = [
        s for key, h in rig.homes.items() for _, s in judge.overdue_s(h, rig.commands[key])
    ]
    runs = [
        run
        for k, h in rig.homes.items()
        for c in rig.acknowledged_s[k]
        for run in judge.runs_of(h, c)
    ]
    cut_short = sum(run_s < MINUTE_S - judge.EXPIRY_SLACK_S for _, run_s in runs)
    print(f"\nevents: {listed(rig.events)}")
    print(f"faults: {listed(Counter(rig.faults))}")
    print(f"in {time.monotonic() - rig.start_s:.0f} s: {listed(activity(rig))}")
    print(f"slowest return of control: {listed(slowest)}")
    print(f"last forced second, from its command's expiry: {max(overdue_s):+.1f} s")
    print(f"longest import over the limit: {max(map(judge.longest_overload_s, homes))} s")
    print(f"runs started: {len(runs)}, of which cut short: {cut_short}")


async def run(folder, arguments):
    """Returns whether it passed."""
    async with rigged(folder, arguments.seed, arguments.without) as rig:
        try:
            async with asyncio.timeout(rig.start_s + LIMIT_S - time.monotonic()):
                await play(rig, arguments.seed, arguments.only)
        except* (StuckError, RunError, TimeoutError) as group:
            while isinstance(group, ExceptionGroup):
                group = group.exceptions[0]
            rig.failures.append((time.monotonic(), f"stopped: {str(group) or 'out of time'}"))
    if not arguments.only:
        for name, count in activity(rig).items():
            if count < LEAST.get(name, 0):
                rig.failures.append((time.monotonic(), f"too few {name}: {count} of {LEAST[name]}"))
    found = judge.violations(rig)
    for at_s, text, count in found:
        print(f"VIOLATION at {at_s - rig.start_s:.0f} s: {text} ({count} in all)")
    print_figures(rig)
    print(f"violations: {len(found)} (seed {arguments.seed})")
    return not found


def main():
    arguments = parse_arguments()
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.ERROR))
    folder = Path(mkdtemp(prefix="sunkeep-chaos-"))
    print(f"Logs are in {folder}, and stay there after a failure.", flush=True)
    passed = asyncio.run(run(folder, arguments))
    if passed and not arguments.keep_logs:
        shutil.rmtree(folder)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
