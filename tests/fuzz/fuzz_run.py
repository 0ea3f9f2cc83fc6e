"""Run each harness under atheris. The exit code is 1 if any finds something.

Inputs that reach new code, and those that fail, are kept in .fuzz/ for the next run.

examples:
  scripts/fuzz
  scripts/fuzz fix journal --seconds 600
  scripts/fuzz fix --input .fuzz/fix-crash-0123abcd
"""

import argparse
import logging
import re
import subprocess
import sys
from pathlib import Path

import atheris

ROOT = Path(__file__).resolve().parents[2]
KEPT = ROOT / ".fuzz"
sys.path.append(str(ROOT / "tests" / "support"))


def fuzz(name, seconds):
    """It never returns: libFuzzer ends the process."""
    with atheris.instrument_imports(["protocols", "gateways", "feeds", "exchange", "openbell"]):
        from fuzz_harnesses import HARNESSES
    harness, seeds = HARNESSES[name]
    corpus = KEPT / name
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    flags = [f"-max_total_time={seconds}", "-timeout=30", f"-artifact_prefix={corpus}-"]
    atheris.Setup([sys.argv[0], str(corpus), *flags], lambda data: harness(data))
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(
        "scripts/fuzz", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="HARNESS", help="default: all")
    parser.add_argument("--seconds", type=int, default=60, help="for each harness (default: 60)")
    parser.add_argument("--input", type=Path, metavar="FILE", help="run only this input")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    logging.disable()
    if options.child:
        fuzz(options.names[0], options.seconds)
    from fuzz_harnesses import HARNESSES

    if unknown := set(options.names) - set(HARNESSES):
        parser.error(f"no harness is called {unknown.pop()!r}; use any of {', '.join(HARNESSES)}")
    if options.seconds < 1:
        parser.error("--seconds must be at least 1")
    if options.input:
        if len(options.names) != 1 or not options.input.is_file():
            parser.error("--input needs one harness, and a file that exists")
        HARNESSES[options.names[0]][0](options.input.read_bytes())
        return 0
    return 0 if all([passes(n, options.seconds) for n in options.names or HARNESSES]) else 1  # noqa: C419


def passes(name, seconds):
    command = [sys.executable, __file__, "--child", name, "--seconds", str(seconds)]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    output = done.stdout.decode(errors="replace")
    if done.returncode:
        lines = [line for line in output.splitlines() if not line.startswith(("#", "INFO"))]
        print(f"{name}: FAILED", *(line[:200] for line in lines[-40:]), sep="\n", flush=True)
        return False
    runs, edges = re.findall(r"#(\d+)\s+DONE\s+cov: (\d+)", output)[-1]
    print(f"{name}: {int(runs):,} inputs, {int(edges):,} edges, nothing found", flush=True)
    return True


if __name__ == "__main__":
    sys.exit(main())
