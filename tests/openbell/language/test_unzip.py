"""Gzipped files, whole and damaged, with ISA-L and with zlib. Python's `gzip` is the reference."""

import gzip
import zlib
from contextlib import closing
from random import Random

import pytest

from openbell.language.decoding import unzip
from openbell.language.decoding.files import Input

DATA = bytes(Random(1).choices(b"ITCH\0\0", k=400_000))
ZIPPED = gzip.compress(DATA, 1)


@pytest.fixture(params=["as installed", "zlib"])
def read(request, monkeypatch, tmp_path):
    if request.param == "zlib":
        monkeypatch.setattr(unzip, "decompressobj", zlib.decompressobj)
        monkeypatch.setattr(unzip, "error", zlib.error)

    def read(content):
        path, warnings = tmp_path / "file.gz", []
        path.write_bytes(content)
        with closing(Input(path, warnings.append)) as source:
            return b"".join(iter(source.read, b"")), warnings

    return read


@pytest.mark.parametrize("zeros", [0, 3, 70_000])
def test_members_are_joined(read, zeros):
    members = [ZIPPED, gzip.compress(b""), gzip.compress(b"end"), b""]
    assert read(bytes(zeros).join(members)) == (DATA + b"end", [])


@pytest.mark.parametrize("extra", range(-12, 13))
def test_a_member_may_end_anywhere_in_a_read(read, extra):
    first = gzip.compress(DATA[: 32_768 - 23 + extra], 0)
    assert read(first + ZIPPED) == (gzip.decompress(first) + DATA, [])


def test_a_header_may_name_the_file(read, tmp_path):
    with gzip.open(tmp_path / "S081321-v50.txt.gz", "wb") as file:
        file.write(DATA)
    assert read((tmp_path / "S081321-v50.txt.gz").read_bytes()) == (DATA, [])


@pytest.mark.parametrize("size", [2, 1000, 32_770, len(ZIPPED) - 9, len(ZIPPED) - 1])
def test_a_file_that_is_cut_off_gives_all_that_it_has(read, size):
    whole = zlib.decompressobj(31).decompress(ZIPPED[:size])
    assert read(ZIPPED[:size]) == (whole, ["the gzip data is cut off"])


@pytest.mark.parametrize("content", [ZIPPED[:-8] + b"8 wrong!", ZIPPED + b"junk"], ids=len)
def test_damage_at_the_end_loses_nothing(read, content):
    data, [warning] = read(content)
    assert data == DATA
    assert warning.startswith("the gzip data is damaged: ")
