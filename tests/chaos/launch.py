"""`sunkeep serve SERVICE` on a wall clock that can be set, and perhaps without one safeguard."""

import mmap
import struct
import sys
import time
from pathlib import Path


def follow_clock(path):
    """The file holds the seconds by which this machine's clock is wrong."""
    with path.open("rb") as file:
        offset = mmap.mmap(file.fileno(), 8, access=mmap.ACCESS_READ)
    true_time = time.time
    time.time = lambda: true_time() + struct.unpack("q", offset)[0]


def take_out_fencing():
    """An owner writes for as long as it believes that it is one."""
    from sunkeep.wire.lease import Lease

    Lease.is_held = lambda _: True


def take_out_expiry():
    """The inverter is told to keep each command for an hour."""
    from sunkeep.devices.installation import Installation

    apply = Installation.apply
    Installation.apply = lambda self, command, _valid_s: apply(self, command, 3600)


if __name__ == "__main__":
    service, clock_file, without = sys.argv[1:]
    follow_clock(Path(clock_file))
    if without:
        {"fencing": take_out_fencing, "expiry": take_out_expiry}[without]()
    from sunkeep.cli.main import main

    sys.exit(main(["serve", service]))
