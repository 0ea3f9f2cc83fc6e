"""Make the sample data directory of the current format, and a note of what it should open to.

    .venv/bin/python scripts/sample_directory.py

Once a format is released its sample is evidence: add the next format's, and leave that one be.
"""

import hashlib
import json
import shutil
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parent.parent / "tests"
sys.path.append(str(TESTS / "support"))

from durable_exchange import DurableExchange, queues, sent  # noqa: E402
from memory_disk import MemoryDisk  # noqa: E402
from mixed_clients import MixedClients  # noqa: E402

from openbell.store.origin import FORMAT  # noqa: E402

_BEFORE_SNAPSHOT, _AFTER_SNAPSHOT = 280, 35


def main() -> None:
    durable = DurableExchange(MemoryDisk(), snapshot_bytes=1)
    clients = MixedClients(durable)
    clients.run(0, _BEFORE_SNAPSHOT)
    durable.data.snapshot_if_due()
    clients.run(_BEFORE_SNAPSHOT, _BEFORE_SNAPSHOT + _AFTER_SNAPSHOT)

    sample = TESTS / "openbell" / "store" / "samples" / f"format-{FORMAT}"
    shutil.rmtree(sample, ignore_errors=True)
    sample.mkdir(parents=True)
    for name, data in durable.disk.contents().items():
        (sample / name).write_bytes(data)
    book = queues(durable.core)["ZVZZT"]
    expected = {
        "streams": [[name, hashlib.sha256(data).hexdigest()] for name, data in sent(durable.core)],
        "queue": [f"{key[0]} {token.decode().strip()}" for key, token, *_ in book],
    }
    sample.with_suffix(".json").write_text(json.dumps(expected, indent=1) + "\n")


if __name__ == "__main__":
    main()
