"""Every row of the benchmark still runs, and passes its own check of the work done."""

import json
import subprocess
import sys
from pathlib import Path

RUN = Path(__file__).parents[2] / "benchmarks" / "run.py"


def test_each_row_gives_its_figures():
    command = [sys.executable, "-P", RUN, "--scale", "0.005", "--repeats", "1", "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    figures = json.loads(done.stdout)["figures"]
    rows = {figure["row"] for figure in figures}
    assert rows >= {"parse", "standard", "load", "round-trip", "memory", "queue", "quote"}
    [standard] = [figure for figure in figures if figure["row"] == "standard"]
    assert standard["ratio"] == standard["value"] / standard["baseline"]
    assert standard["met"] == (standard["ratio"] >= standard["at_least"])
