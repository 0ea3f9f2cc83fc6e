import pytest
from fix_transcripts import Runner, transcripts
from fix_venue import Venue


class MemoryTransport:
    def __init__(self, version, chunk_bytes):
        self.venue = Venue(version, reset_on_logon=True)
        self.chunk_bytes = chunk_bytes

    def now_ns(self):
        return self.venue.now

    def connect(self):
        return MemoryConnection(self.venue.connect(), self.chunk_bytes)


class MemoryConnection:
    def __init__(self, client, chunk_bytes):
        self.client = client
        self.chunk_bytes = chunk_bytes

    def write(self, data):
        for at in range(0, len(data), self.chunk_bytes):
            self.client.write(data[at : at + self.chunk_bytes])

    def read(self):
        for _ in range(200):
            data = self.client.read_bytes()
            if data or self.client.session.close_reason:
                return data
            self.client.tick(0.1)
        raise AssertionError("nothing came for 20 s")

    def close(self):
        self.client.session.release()


@pytest.mark.parametrize("chunk_bytes", [1, 4096])
@pytest.mark.parametrize("path", transcripts(), ids=lambda path: path.stem)
def test_transcript(path, version, chunk_bytes):
    Runner(MemoryTransport(version, chunk_bytes), version).run(path)


@pytest.mark.parametrize("wrong", ["E8=FIX.4.2|35=A|108=31|", "E8=FIX.4.2|35=5|", "eDISCONNECT"])
def test_the_runner_fails_on_an_answer_that_differs(tmp_path, wrong):
    logon = "I8=FIX.4.2|35=A|34=1|49=TW42|52=<TIME>|56=ISLD|98=0|108=30|"
    path = tmp_path / "wrong.def"
    path.write_text(f"iCONNECT\n{logon}\n{wrong}\n".replace("|", "\x01"))
    with pytest.raises(AssertionError, match="line 3"):
        Runner(MemoryTransport("FIX.4.2", 4096)).run(path)
