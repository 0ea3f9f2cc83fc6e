"""Runs QuickFIX's acceptance transcripts (.def files) against any acceptor.

A transport has `now_ns()`, which is UTC, and `connect()`. A connection has `write(data)`, which
ignores a closed peer; `read()`, which waits up to 20 s for bytes and returns b"" once the acceptor
has closed; and `close()`.
"""

import itertools
import os
import re
from pathlib import Path

from fix_wire import SECOND, first_message, pairs, stamp, with_checksum

TIMESTAMP = re.compile(r"\d{8}-\d\d:\d\d:\d\d(\.\d{3})?")
ORDER_HEADER = (8, 34, 43, 49, 52, 56, 122)
ORDER_NUMBERS = itertools.count(1)  # across files, since a venue remembers ClOrdIDs all day


def transcripts():
    folder = os.environ.get("OPENBELL_TEST_DATA")
    return sorted(Path(folder, "fix-acceptance").glob("*.def")) if folder else []


class Runner:
    def __init__(self, transport, version="FIX.4.2", client="TW42", acceptor="ISLD"):
        self.transport = transport
        self.names = {"FIX.4.2": version, "TW42": client, "ISLD": acceptor}
        self.connections = {}
        self.unread = {}
        self.order_id = ""
        self.test_request = "TEST"

    def run(self, path):
        try:
            for number, line in enumerate(path.read_text("latin-1").splitlines(), 1):
                if line.strip() and not line.startswith("#"):
                    try:
                        self.step(line)
                    except AssertionError as error:
                        error.add_note(f"{path.name}, line {number}: {line!r}")
                        raise
        finally:
            for connection in self.connections.values():
                connection.close()

    def step(self, line):
        action, which, text = re.fullmatch(r"([iIeE])(?:(\d),)?(.*)", line).groups("1")
        if action == "I":
            self.connections[which].write(self.outgoing(text))
        elif action == "E":
            self.compare(self.next_message(which), pairs(self.rename(text)))
        elif text.strip() == "CONNECT":
            self.connections[which] = self.transport.connect()
            self.unread[which] = b""
        else:
            while action == "e" and (fields := self.next_message(which)):
                assert fields[35] == "5" or (fields[35] == "0" and 112 not in fields), fields
            self.connections.pop(which).close()

    def rename(self, text):
        return re.sub(r"(?<==)(FIX\.4\.2|TW42|ISLD)(?=\x01)", lambda m: self.names[m[0]], text)

    def outgoing(self, text):
        now_ns = self.transport.now_ns()
        text = re.sub(r"<TIME([+-]\d+)?>", lambda m: stamp(now_ns + int(m[1] or 0) * SECOND), text)
        size = len(text)
        if "\x0135=D\x01" in text:
            if "\x0197=Y\x01" not in text:
                self.order_id = f"ID{next(ORDER_NUMBERS)}"
            text = re.sub(r"(?<=\x0111=)[^\x01]+", self.order_id, text)
        text = self.rename(text).replace("\x01112=TEST\x01", f"\x01112={self.test_request}\x01")
        body, has_checksum, stated = text.partition("\x0110=")
        body += "\x01" if has_checksum else ""
        if "\x019=" in body:
            growth = len(text) - size
            body = re.sub(r"(?<=\x019=)\d+", lambda m: str(int(m[0]) + growth), body)
        else:
            begin, rest = body.split("\x01", 1)
            body = f"{begin}\x019={len(rest)}\x01{rest}"
        data = body.encode("latin-1")
        return data + f"10={stated}".encode() if has_checksum else with_checksum(data)

    def next_message(self, which):
        while True:
            fields, self.unread[which] = first_message(self.unread[which])
            if fields is not None:
                return fields
            data = self.connections[which].read()
            if not data:
                assert not self.unread[which], "closed in the middle of a message"
                return None
            self.unread[which] += data

    def compare(self, got, wanted):
        assert got is not None, "the acceptor closed the connection"
        if wanted[35] == "D":  # QuickFIX's test application echoes orders; an exchange reports
            assert got[35] in ("8", "j"), got
            wanted = {tag: wanted[tag] for tag in ORDER_HEADER if tag in wanted}
        elif wanted[35] == "1":
            assert 112 in got, got
            self.test_request = wanted[112] = got[112]
        for tag, value in wanted.items():
            if tag in (52, 60, 122):
                assert TIMESTAMP.fullmatch(got.get(tag, "")), (tag, got)
            elif tag not in (9, 10, 58):
                assert got.get(tag) == value, (tag, got)
