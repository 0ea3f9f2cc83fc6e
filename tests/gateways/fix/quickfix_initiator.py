"""Runs ./openbell.cfg in QuickFIX: each session sends the same requests, for a symbol of its own.

The argument is JSON: what to `send`, how many replies to `hear`, and how to `end`.
"""

import json
import os
import queue
import sys

import quickfix

SYMBOLS = {"FIX.4.2": "AAPL", "FIX.4.4": "MSFT"}


class Initiator(quickfix.Application):
    def __init__(self):
        super().__init__()
        self.logons = queue.Queue()
        self.heard = {version: queue.Queue() for version in SYMBOLS}

    def ignore(self, *arguments):
        pass

    onCreate = onLogout = toAdmin = fromAdmin = toApp = ignore

    def onLogon(self, session):
        self.logons.put(session.toString())

    def fromApp(self, message, session):
        fields = dict(field.split("=", 1) for field in message.toString().split("\x01") if field)
        self.heard[fields["8"]].put(fields)


def send(name, text):
    session, message = quickfix.SessionID(), quickfix.Message()
    session.fromString(name)
    fields = dict(field.split("=") for field in text.split("|"))
    message.getHeader().setField(35, fields.pop("35"))
    for tag, value in {"55": SYMBOLS[name[:7]], **fields}.items():
        if value:
            message.setField(int(tag), value)
    quickfix.Session.sendToTarget(message, session)


def await_stored(name, number):
    """QuickFIX counts a message only after it has handed it over, and gives no sign of that."""
    session = quickfix.SessionID()
    session.fromString(name)
    while quickfix.Session.lookupSession(session).getExpectedTargetNum() <= number:
        os.sched_yield()


def main(script):
    application, settings = Initiator(), quickfix.SessionSettings("openbell.cfg")
    store, log = quickfix.FileStoreFactory(settings), quickfix.FileLogFactory(settings)
    initiator = quickfix.SocketInitiator(application, store, settings, log)
    initiator.start()
    names = [application.logons.get(timeout=20) for _ in SYMBOLS]
    for name in names:
        for text in script["send"]:
            send(name, text)
    heard = application.heard
    replies = {v: [heard[v].get(timeout=10) for _ in range(script["hear"])] for v in heard}
    for name in names:
        await_stored(name, int(replies[name[:7]][-1]["34"]))
    print(json.dumps(replies), flush=True)
    if script["end"] == "logout":
        initiator.stop()
    os._exit(0)


main(json.loads(sys.argv[1]))
