"""Run in a new network namespace: prints the first header that each member of a group hears."""

import asyncio
import socket
import struct
import subprocess

from openbell.core.settings import Settings
from openbell.language.config import Config
from openbell.server.server import Server

GROUP, PORT = "239.192.0.1", 26_400


def join():
    member = socket.socket(type=socket.SOCK_DGRAM)
    member.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    member.bind((GROUP, PORT))
    membership = socket.inet_aton(GROUP) + socket.inet_aton("127.0.0.1")
    member.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    member.settimeout(10)
    return member


async def main():
    members = [join(), join()]
    async with Server(Settings(Config(base_port=0, feed=f"{GROUP}:{PORT}"))):
        for member in members:
            print(*struct.unpack_from(">10xQH", member.recv(2048)))


if __name__ == "__main__":
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    asyncio.run(main())
