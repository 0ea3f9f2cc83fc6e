"""A QuickFIX acceptor that validates against its stock dictionary, and has no replace.

It fills an IOC with no acknowledgement, and answers a cancel under the order's own ClOrdID.
"""

import sys

import quickfix

version, port, folder = sys.argv[1:]
CONFIG = f"""[DEFAULT]
ConnectionType=acceptor
SocketAcceptHost=127.0.0.1
SocketAcceptPort={port}
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
FileStorePath={folder}
DataDictionary={sys.prefix}/share/quickfix/FIX{version.replace(".", "")}.xml
[SESSION]
BeginString=FIX.{version}
SenderCompID=THEM
TargetCompID=US
"""


class Acceptor(quickfix.Application):
    def ignore(self, *arguments):
        pass

    onCreate = onLogon = onLogout = toAdmin = fromAdmin = toApp = ignore

    def fromApp(self, message, session):
        asked = dict(field.split("=", 1) for field in message.toString().split("\x01") if field)
        kind, shares = "8", asked["38"] + ".0"
        if asked["35"] == "G":
            kind, fields = "j", {45: asked["34"], 372: "G", 380: "3", 58: "no replaces here"}
        elif asked["35"] == "F":
            fields = {11: asked["41"], 150: "4", 151: "0"}
        elif asked["59"] == "3":
            fields = {11: asked["11"], 150: "2", 151: "0", 32: shares}
        else:
            fields = {11: asked["11"], 150: "0", 151: shares}
        reply = quickfix.Message()
        reply.getHeader().setField(35, kind)
        for tag, value in fields.items():
            reply.setField(tag, value)
        quickfix.Session.sendToTarget(reply, session)


with open(f"{folder}/acceptor.cfg", "w") as file:
    file.write(CONFIG)
application, settings = Acceptor(), quickfix.SessionSettings(file.name)
store = quickfix.FileStoreFactory(settings)
acceptor = quickfix.SocketAcceptor(application, store, settings)
acceptor.start()
print("ready", flush=True)
sys.stdin.read()
