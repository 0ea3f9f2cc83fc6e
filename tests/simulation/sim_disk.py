"""A disk on which the process can die in the middle of any call, and the power can go."""

from memory_disk import MemoryDisk, MemoryFile


class Crash(BaseException):
    """Not an Exception, so that the server cannot catch it, any more than `kill -9`."""


class CrashingFile(MemoryFile):
    def write(self, offset, data):
        if self.disk.count_change():
            torn = data[: self.disk.random.randint(0, len(data))]
            self.data[offset : offset + len(torn)] = torn
            raise Crash
        super().write(offset, data)

    def truncate(self, size):
        self.disk.crash_if_due()
        super().truncate(size)

    def sync(self):
        self.disk.crash_if_due()
        super().sync()

    def lose_power(self):
        """What was appended since the last sync survives in part, perhaps followed by zeros."""
        random, surviving = self.disk.random, self.synced
        if self.data.startswith(surviving):
            surviving = bytes(
                self.data[: random.choice([len(surviving), self._somewhere_unsynced()])]
            )
            surviving = surviving.ljust(random.choice([0, 0, len(self.data)]), b"\0")
        self.data, self.synced = bytearray(surviving), surviving

    def _somewhere_unsynced(self):
        return self.disk.random.randint(len(self.synced), len(self.data))


class CrashingDisk(MemoryDisk):
    def __init__(self, random):
        super().__init__()
        self.random = random
        self.changes_left = None  # before the process dies; None if it will not
        self._listings = [{}]  # each state of the folder since its last sync

    def count_change(self):
        """Returns whether the process dies in this change."""
        if self.changes_left is not None:
            self.changes_left -= 1
        return self.changes_left is not None and self.changes_left < 0

    def crash_if_due(self):
        if self.count_change():
            raise Crash

    def open(self, name, writing=False):
        if writing and name not in self.files:
            self.crash_if_due()
            self.files[name] = CrashingFile(self, name)
            self._listings.append(dict(self.files))
        return super().open(name, writing)

    def rename(self, name, new_name):
        self.crash_if_due()
        super().rename(name, new_name)
        self._listings.append(dict(self.files))

    def remove(self, name):
        self.crash_if_due()
        super().remove(name)
        self._listings.append(dict(self.files))

    def sync(self):
        self.crash_if_due()
        self._listings = [dict(self.files)]

    def lose_power(self):
        self.files = self.random.choice(self._listings)
        self._listings = [dict(self.files)]
        for file in self.files.values():
            file.lose_power()
