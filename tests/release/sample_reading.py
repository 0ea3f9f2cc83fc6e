"""What can be seen of a data directory from outside: its exports, its API and its sessions."""

import hashlib
import re
import socket
import struct
from datetime import UTC, datetime
from urllib.parse import quote

from release_process import HOST, TIMEOUT_S

FAR_AHEAD = 1_000_000


def digest(data):
    return hashlib.sha256(data).hexdigest()


def replayed(run, data, scratch):
    """The hashes of the trades, and of each session's feed. `run` runs `openbell`."""
    itch, trades = scratch / "day.itch", scratch / "trades.csv"
    report = run("replay", data, "--itch", itch, "--trades", trades)
    *earlier, last = re.findall(r"^session (\S+):", report, re.MULTILINE)
    found = {"trades": digest(trades.read_bytes()), f"itch {last}": digest(itch.read_bytes())}
    for session in earlier:
        run("replay", data, "--itch", itch, "--session", session)
        found[f"itch {session}"] = digest(itch.read_bytes())
    return found


def state(serving):
    """The day, the accounts, the armed faults, the open orders and the books."""
    status = serving.ask("/v1/status")
    found = {"status": {key: status[key] for key in ("venue", "session", "time", "phase")}}
    for account in serving.ask("/v1/accounts"):
        found[f"account {account['protocol']} {account['name']}"] = account
    for number, fault in enumerate(serving.ask("/v1/faults"), 1):
        found[f"fault {number}"] = {"fault": fault["fault"], "left": fault["left"]}
    for order in serving.ask("/v1/orders"):
        del order["parts"]  # the books have them
        found[f"order {order['ref']}"] = order
    for symbol in status["symbols"]:
        book = serving.ask(f"/v1/symbols/{quote(symbol)}/book?depth=1000&parts=1000")
        for side in ("bids", "offers"):
            for number, level in enumerate(book.pop(side), 1):
                found[f"book {symbol} {side} {number}"] = level
        found[f"book {symbol}"] = book | {"waiting": [order["ref"] for order in book["waiting"]]}
    return found


def sessions(serving, logins):
    """What each login is sent when it asks for everything again."""
    found = {}
    for service, user, password, version in logins:
        port = serving.ports[service]
        if version:
            place, messages = fix_resend(port, user, password, version)
        else:
            place, messages = soup_replay(port, user, password)
        sha256 = digest(b"".join(messages))
        found[f"{service} {user}"] = place | {"messages": len(messages), "sha256": sha256}
    return found


def soup_replay(port, user, password):
    _, after, _ = _soup_login(port, user, password, 0, 0)
    session, first, packets = _soup_login(port, user, password, 1, after - 1)
    return {"session": session, "first": first}, packets


def _soup_login(port, user, password, sequence, count):
    with socket.create_connection((HOST, port), TIMEOUT_S) as line, line.makefile("rb") as reader:

        def packet():
            header = reader.read(2)
            assert header, f"the server hung up on {user}"
            return header + reader.read(int.from_bytes(header))

        login = f"L{user:<6}{password:<10}{'':<10}{sequence:>20}".encode()
        line.sendall(struct.pack("!H", len(login)) + login)
        accepted, packets = packet(), []
        assert accepted[2:3] == b"A", f"{user} was refused: {accepted}"
        while len(packets) < count:
            if (data := packet())[2:3] == b"S":
                packets.append(data)
        line.sendall(b"\0\1O")
        reader.read()  # the account is free once the server has closed
    return accepted[3:13].decode().strip(), int(accepted[13:]), packets


def fix_resend(port, user, password, version):
    """Logs on too far ahead, so that the server tells which number it expected."""
    with socket.create_connection((HOST, port), TIMEOUT_S) as line, line.makefile("rb") as reader:
        now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")

        def send(kind, number, rest):
            body = f"35={kind}|34={number}|49={user}|56=OPENBELL|52={now}|{rest}"
            data = f"8=FIX.{version}|9={len(body)}|{body}".replace("|", "\x01").encode()
            line.sendall(data + b"10=%03d\x01" % (sum(data) % 256))

        def until(kind):
            bodies = []
            while not bodies or not bodies[-1].startswith(b"35=%s\x01" % kind):
                head = b""
                while head.count(b"\x01") < 2:
                    byte = reader.read(1)
                    assert byte, f"the server hung up on {user} after {bodies[-1:]}"
                    head += byte
                bodies.append(reader.read(int(head[12:-1]) + 7)[:-7])
            return bodies

        send("A", FAR_AHEAD, "98=0|108=0|" + (password and f"554={password}|"))
        logon, *_, request = until(b"2")
        expected = _number(request, 7)
        send("4", expected, f"43=Y|122={now}|123=Y|36={FAR_AHEAD + 1}|")
        send("2", FAR_AHEAD + 1, "7=1|16=0|")
        send("1", FAR_AHEAD + 2, "112=done|")
        # Gap fills are left out with SendingTime: they are made now, and have the wall's time.
        resent = [body for body in until(b"0")[:-1] if not body.startswith(b"35=4\x01")]
        send("5", FAR_AHEAD + 3, "")
        reader.read()
    place = {"next in": expected, "next out": _number(logon, 34)}
    return place, [re.sub(rb"\x0152=[^\x01]*", b"", body) for body in resent]


def _number(body, tag):
    return int(re.search(rb"\x01%d=(\d+)" % tag, body)[1])
