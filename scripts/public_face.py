"""Add the present public face to tests/release/face.txt. No line is ever dropped.

    .venv/bin/python scripts/public_face.py

Run it at each release. The face is that of the openbell installed beside the Python that runs it.
"""

import argparse
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests" / "release"))

from face_listing import LISTING, broken, listed, present  # noqa: E402

HEADING = "# What has been released. scripts/public_face.py adds lines; none may change or go."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source", type=Path, default=ROOT, help="that openbell's source tree")
    parser.add_argument("--base-port", type=int, default=19_000, help="the first of 81 free ports")
    options = parser.parse_args()
    old = listed() if LISTING.exists() else []
    face = present(options.base_port, options.source.resolve())
    if faults := broken(old, face):
        sys.exit("\n".join(["the face no longer covers the listing:", *faults]))
    new = set(face) - set(old)
    LISTING.write_text("\n".join([HEADING, *sorted([*old, *new])]) + "\n")
    print(f"added {len(new):,} lines to {len(old):,}")


if __name__ == "__main__":
    main()
