"""Runs the benchmarks whose names hold one of the arguments, or all of them."""

import os
import sys
from importlib import import_module
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

missed = 0
for path in sorted(Path(__file__).parent.glob("bench_*.py")):
    if not any(word in path.stem for word in sys.argv[1:] or [""]):
        continue
    for result in import_module(f"benchmarks.{path.stem}").measure():
        print(result, flush=True)
        missed += result.missed
print("The papers' times are from other hardware and other solvers.")
sys.exit(bool(missed))
