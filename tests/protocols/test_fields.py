"""The comparison of bytes by words."""

from itertools import product

from protocols.fields import same_bytes


def test_same_bytes_sees_a_difference_only_within_its_size():
    for size, spare in product(range(20), (0, 3, 8)):
        data = bytes(range(200, 200 + size + spare))
        assert same_bytes(b"xy" + data, 2, data, 0, size)
        for at in range(len(data)):
            other = data[:at] + b"\0" + data[at + 1 :]
            assert same_bytes(b"xy" + data, 2, other, 0, size) == (at >= size)
