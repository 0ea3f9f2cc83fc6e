"""A QuickFIX initiator: it sends an immediate-or-cancel buy over FIX 4.4 and prints the reports.

openbell serve --demo
openbell quickfix .
python quickfix_client.py ZVZZT 10.00
"""

import argparse
from queue import Empty, Queue
from threading import Event
from uuid import uuid4

import quickfix as fix

TIMEOUT_S = 10
STATUSES = {"0": "new", "1": "partly filled", "2": "filled", "4": "canceled", "8": "rejected"}


class Client(fix.Application):  # type: ignore[misc]  # QuickFIX has no type information
    """QuickFIX calls these on a thread of its own."""

    def __init__(self) -> None:
        super().__init__()
        self.logged_on = Event()
        self.reports: Queue[fix.Message] = Queue()

    def onLogon(self, session: fix.SessionID) -> None:
        self.logged_on.set()

    def fromApp(self, message: fix.Message, session: fix.SessionID) -> None:
        self.reports.put(fix.Message(message))  # a copy, as QuickFIX frees its own

    def ignore(self, *arguments: object) -> None:
        pass

    onCreate = onLogout = toAdmin = fromAdmin = toApp = ignore


def configure(session: fix.SessionID, port: int) -> fix.SessionSettings:
    given = fix.Dictionary()
    for key, value in {
        "ConnectionType": "initiator",
        "SocketConnectHost": "127.0.0.1",
        "SocketConnectPort": str(port),
        "HeartBtInt": "30",
        "StartTime": "00:00:00",
        "EndTime": "00:00:00",
        "ResetOnLogon": "Y",
        "DataDictionary": "openbell-FIX44.xml",
    }.items():
        given.setString(key, value)
    settings = fix.SessionSettings()
    settings.set(session, given)
    return settings


def buy(symbol: str, price: str) -> fix.Message:
    order = fix.Message()
    order.getHeader().setField(fix.MsgType(fix.MsgType_NewOrderSingle))
    order.setField(fix.ClOrdID(uuid4().hex[:14]))
    order.setField(fix.Symbol(symbol))
    order.setField(fix.Side(fix.Side_BUY))
    order.setField(fix.OrderQty(100))
    order.setField(fix.OrdType(fix.OrdType_LIMIT))
    order.setField(fix.StringField(44, price))  # as text, so that no float rounds it
    order.setField(fix.TimeInForce(fix.TimeInForce_IMMEDIATE_OR_CANCEL))
    order.setField(fix.TransactTime())
    return order


def print_reports(client: Client) -> None:
    while True:
        report = client.reports.get(timeout=TIMEOUT_S)
        status, filled, average, leaves = (report.getField(tag) for tag in (39, 14, 6, 151))
        text = f" ({report.getField(58)})" if report.isSetField(58) else ""
        print(f"{STATUSES.get(status, status)}: {filled} @ {average}, {leaves} open{text}")
        if leaves == "0":
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("symbol")
    parser.add_argument("price")
    parser.add_argument("--port", type=int, default=15003)
    options = parser.parse_args()
    session = fix.SessionID("FIX.4.4", "CLIENT44", "OPENBELL")
    client, store, settings = Client(), fix.MemoryStoreFactory(), configure(session, options.port)
    initiator = fix.SocketInitiator(client, store, settings)
    initiator.start()
    try:
        if not client.logged_on.wait(TIMEOUT_S):
            raise SystemExit(f"no logon on port {options.port}; is openbell running?")
        fix.Session.sendToTarget(buy(options.symbol, options.price), session)
        print_reports(client)
    except Empty:
        raise SystemExit("the order had no answer") from None
    finally:
        initiator.stop()


if __name__ == "__main__":
    main()
