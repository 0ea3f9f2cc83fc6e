"""Run the deterministic simulation over many seeds, or repeat one.

Examples:
  scripts/simulate --minutes 10
  scripts/simulate --seed 1234
"""

import argparse
import logging
import secrets
import sys
import time
import traceback
from collections import Counter
from itertools import count

from sim_world import World

STEPS = 10_000


def simulate(seed, steps):
    """The world after its run. Whatever goes wrong says how to see it again."""
    world = World(seed)
    try:
        return world.run(steps)
    except Exception as error:
        error.add_note(f"seed {seed} ({world.venue.name}) failed at step {world.step}. Repeat it:")
        error.add_note(f"  scripts/simulate --seed {seed} --steps {steps}")
        raise


def _options():
    parser = argparse.ArgumentParser(
        "scripts/simulate", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--seed", type=int, help="run only this one, and print its digest")
    which.add_argument("--first", type=int, help="count up from this seed (default: a random one)")
    parser.add_argument("--minutes", type=float, default=5, help="start no seed after this (5)")
    parser.add_argument("--steps", type=int, default=STEPS, help=f"for each seed ({STEPS})")
    return parser.parse_args()


def main():
    options = _options()
    logging.basicConfig(level=logging.CRITICAL)  # torn records and full disks are routine here
    first = next(s for s in (options.seed, options.first, secrets.randbits(32)) if s is not None)
    deadline_s = time.monotonic() + options.minutes * 60
    counts, failed = Counter(), []
    for seed in count(first):
        try:
            world = simulate(seed, options.steps)
            counts += world.counts
            print(f"seed {seed} ({world.venue.name}): {world.digest.hexdigest()[:16]}", flush=True)
        except Exception:
            failed.append(seed)
            traceback.print_exc()
        if options.seed is not None or time.monotonic() > deadline_s:
            break
    for name, number in sorted(counts.items()):
        print(f"{number:>12,} {name}")
    print(f"seeds {first} to {seed}, of {options.steps:,} steps each; failed: {failed or 'none'}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
