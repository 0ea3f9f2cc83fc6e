"""Unzips a gzipped file as it is read.

ISA-L, where it is installed, takes 0.6 of zlib's time. Its own file class is not used, since that
drops the last bytes of a file that is cut off, as a download may be.
"""

from collections.abc import Iterator
from io import BufferedReader

try:
    from isal.isal_zlib import decompressobj, error
except ImportError:
    from zlib import decompressobj, error  # type: ignore[assignment]

MAGIC = b"\x1f\x8b"
_GZIP_WBITS = 31
_READ_BYTES = 1 << 15
_TRAILER_BYTES = 8


class UnzipError(Exception):
    """The data is cut off or damaged. Damage also loses what was read together with it."""


def unzipped(file: BufferedReader) -> Iterator[bytes]:
    """No chunk is empty. A file may be several members, end to end, with zeros between them."""
    member = decompressobj(_GZIP_WBITS)
    for data in _reads(file):
        while data := data.lstrip(b"\0") if member.eof else data:
            if member.eof:
                if not MAGIC.startswith(data[:2]):
                    raise UnzipError("the gzip data is damaged: other bytes follow its end")
                member = decompressobj(_GZIP_WBITS)
            try:
                chunk = member.decompress(data)
            except error as cause:  # type: ignore[misc]
                raise UnzipError(f"the gzip data is damaged: {cause}") from None
            if chunk:
                yield chunk
            data = member.unused_data
    if not member.eof:
        raise UnzipError("the gzip data is cut off")


def _reads(file: BufferedReader) -> Iterator[bytes]:
    """The trailer comes by itself, or a wrong checksum would lose the data that came with it."""
    last = b""
    while data := file.read1(_READ_BYTES):
        data = last + data
        last = data[-_TRAILER_BYTES:]
        yield data[:-_TRAILER_BYTES]
    yield last
