"""A disk on which the process can die in the middle of any call, and the power can go."""

from kept import MemoryDisk, MemoryFile


class Crash(BaseException):
    """Not an Exception, so that the server has no more say in it than in `kill -9`."""


class FragileFile(MemoryFile):
    def write(self, offset, data):
        if self.disk.burn():
            torn = data[: self.disk.random.randint(0, len(data))]
            self.data[offset : offset + len(torn)] = torn
            raise Crash
        super().write(offset, data)

    def truncate(self, size):
        self.disk.survive()
        super().truncate(size)

    def sync(self):
        self.disk.survive()
        super().sync()

    def lose_power(self):
        """What was appended since the last sync survives in part, perhaps followed by zeros."""
        random, kept = self.disk.random, self.synced
        if self.data.startswith(kept):
            kept = bytes(self.data[: random.choice([len(kept), self._somewhere_unsynced()])])
            kept = kept.ljust(random.choice([0, 0, len(self.data)]), b"\0")
        self.data, self.synced = bytearray(kept), kept

    def _somewhere_unsynced(self):
        return self.disk.random.randint(len(self.synced), len(self.data))


class FragileDisk(MemoryDisk):
    def __init__(self, random):
        super().__init__()
        self.random = random
        self.fuse = None  # how many more changes the process lives to make
        self._listings = [{}]  # each state of the folder since its last sync

    def burn(self):
        if self.fuse is not None:
            self.fuse -= 1
        return self.fuse is not None and self.fuse < 0

    def survive(self):
        if self.burn():
            raise Crash

    def open(self, name, writing=False):
        if writing and name not in self.files:
            self.survive()
            self.files[name] = FragileFile(self, name)
            self._listings.append(dict(self.files))
        return super().open(name, writing)

    def rename(self, name, new_name):
        self.survive()
        super().rename(name, new_name)
        self._listings.append(dict(self.files))

    def remove(self, name):
        self.survive()
        super().remove(name)
        self._listings.append(dict(self.files))

    def sync(self):
        self.survive()
        self._listings = [dict(self.files)]

    def lose_power(self):
        self.files = self.random.choice(self._listings)
        self._listings = [dict(self.files)]
        for file in self.files.values():
            file.lose_power()
