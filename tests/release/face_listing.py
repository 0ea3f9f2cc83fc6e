"""The listing of the public face, and what it means for today's face to cover it.

A line is `SUBJECT` or `SUBJECT :: CLAUSE; CLAUSE`. A subject may gain clauses and never lose one.
The clause `needs a, b` runs the other way: what is required may only become less.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
LISTING = HERE / "face.txt"


def fact(subject, *clauses):
    return f"{subject} :: {'; '.join(clauses)}" if clauses else subject


def needs(names):
    return f"needs {', '.join(names) or 'nothing'}"


def listed():
    return [line for line in LISTING.read_text().splitlines() if line and line[0] != "#"]


def present(base_port, source=HERE.parents[1]):
    """The installed build's face. Compiled code has no signatures, so venues' are the source's."""
    return [
        *_observe("face_python.py", "exports"),
        *_observe("face_python.py", "venues", PYTHONPATH=str(source)),
        *_observe("face_program.py", str(base_port)),
    ]


def _observe(program, argument, **variables):
    environment = {**os.environ, "COLUMNS": "1000", "NO_COLOR": "1", **variables}
    command = [sys.executable, HERE / program, argument]
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def broken(promised, face):
    """Each promised line that the face does not cover, with what is wrong."""
    now = {}
    for subject, clauses in map(_split, face):
        now.setdefault(subject, []).extend(clauses)
    faults = []
    for subject, clauses in map(_split, promised):
        if subject not in now:
            faults.append(f"{subject} is gone")
        elif lost := [clause for clause in clauses if not _holds(clause, now[subject])]:
            faults.append(f"{subject} had [{'; '.join(lost)}], and has [{'; '.join(now[subject])}]")
    return faults


def _split(line):
    subject, _, clauses = line.partition(" :: ")
    return subject, clauses.split("; ") if clauses else []


def _holds(clause, clauses):
    if not clause.startswith("needs "):
        return clause in clauses
    return any(c.startswith("needs ") and _needed(c) <= _needed(clause) for c in clauses)


def _needed(clause):
    return set(clause.removeprefix("needs ").split(", ")) - {"nothing"}
