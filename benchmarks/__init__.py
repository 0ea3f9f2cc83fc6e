"""The benchmarks behind `scripts/bench`. run.py says how to add one."""
