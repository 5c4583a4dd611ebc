"""Times the `sunkeep` command as a whole process."""

import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    output: str
    seconds: float
    peak_mb: float


def run_sunkeep(*arguments: str) -> Run:
    """A small process starts it, because a child's peak memory begins at its parent's."""
    command = Path(sys.executable).with_name("sunkeep")
    return Run(
        *json.loads(subprocess.check_output([sys.executable, __file__, command, *arguments]))
    )


def _run(command: list[str]) -> Run:
    started = time.perf_counter()
    output = subprocess.check_output(command, text=True)
    seconds = time.perf_counter() - started
    unit_bytes = 1 if sys.platform == "darwin" else 1024
    peak_bytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit_bytes
    return Run(output, seconds, peak_bytes / 1e6)


if __name__ == "__main__":
    json.dump(_run(sys.argv[1:]), sys.stdout)
