"""A data directory in memory."""

import errno
from pathlib import Path


class MemoryFile:
    def __init__(self, disk, name, data=b""):
        self.disk, self.name, self.data, self.synced = disk, name, bytearray(data), bytes(data)

    def size(self):
        return len(self.data)

    def read(self, offset, size):
        return bytes(self.data[offset : offset + size])

    def write(self, offset, data):
        if self.disk.full:
            self.data[offset:] = data[: len(data) // 2]
            raise OSError(errno.ENOSPC, "No space left on device", self.name)
        assert offset <= len(self.data)
        self.data[offset : offset + len(data)] = data

    def truncate(self, size):
        del self.data[size:]

    def sync(self):
        self.disk.syncs += 1
        self.synced = bytes(self.data)


class MemoryDisk:
    """A folder that can fill up, and be copied as a crash or a power cut would leave it."""

    path = Path("memory")

    def __init__(self, contents=None):
        self.files = {name: MemoryFile(self, name, data) for name, data in (contents or {}).items()}
        self.synced_files = dict(self.files)
        self.full = False
        self.syncs = 0

    def contents(self):
        return {name: bytes(file.data) for name, file in self.files.items()}

    def after_kill(self):
        return MemoryDisk(self.contents())

    def after_power_cut(self):
        return MemoryDisk({name: file.synced for name, file in self.synced_files.items()})

    def lock(self):
        pass

    unlock = lock

    def names(self):
        return sorted(self.files)

    def open(self, name, writing=False):
        if name not in self.files and not writing:
            raise FileNotFoundError(errno.ENOENT, "No such file or directory", name)
        return self.files.setdefault(name, MemoryFile(self, name))

    def scratch(self):
        return MemoryFile(self, "scratch")

    def rename(self, name, new_name):
        self.files[new_name] = self.files.pop(name)

    def remove(self, name):
        self.files.pop(name, None)

    def sync(self):
        self.synced_files = dict(self.files)
