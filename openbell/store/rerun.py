"""Takes a core through the journal, and checks each batch's output against what was sent."""

import logging

from openbell.core.recovery.rerun import run_batch
from openbell.core.wiring import Core
from openbell.errors import OpenbellError
from openbell.store.journal import JournalReader

log = logging.getLogger("openbell")


class DiffersError(OpenbellError):
    """The journal's inputs no longer give the output that they gave."""


def rerun(core: Core, reader: JournalReader, compare: bool = True) -> None:
    for batch in reader:
        try:
            checksum = run_batch(core, batch)
        except OSError:
            raise
        except Exception as error:
            if not isinstance(error, OpenbellError):
                log.exception("while re-running batch %d", reader.number)
            cause = f"batch {reader.number} ({reader.where}) cannot be re-run: {error!r}"
            raise OpenbellError(cause) from None
        if compare and checksum != batch.output_checksum:
            raise DiffersError(
                f"the replay differs from what was sent, at batch {reader.number} ({reader.where})"
            )
