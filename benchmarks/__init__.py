"""Speed and memory, measured by `make bench`. Each `bench_*` module has a `measure()`."""
