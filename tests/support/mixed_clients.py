"""A seeded flow on every protocol at once, with control commands among it."""

from contextlib import suppress
from random import Random

import raw_ouch50
import raw_rash
import raw_wire
from fix_line import FixLine
from raw_wire import TEN, login

from exchange.instructions import Side
from openbell.core import commands
from openbell.errors import OpenbellError
from openbell.language.config import AccountConfig


class MixedClients:
    """Clients of every kind. A step depends only on its number and the seed."""

    def __init__(self, durable, seed=0):
        self.durable, self.seed = durable, seed
        self.soup = {name: durable.connect(name) for name in ("ouch", "ouch5", "rash")}
        for line in self.soup.values():
            assert line.send(login(sequence=0))[0][:1] == b"A"
        self.fix = [
            self._log_on("ALICE", "FIX.4.2", "fix"),
            self._log_on("BOB", "FIX.4.4", "fix"),
            self._log_on("CAROL", "FIX.4.2", "flite"),
        ]
        self.drop = self._log_on("ALICE", "FIX.4.4", "drop")

    def _log_on(self, user, version, service):
        account = self.durable.core.dispatcher.accounts.get((service, user))
        line = FixLine(
            self.durable, user, version, service, account.store.expected if account else 1
        )
        assert line.greeting[0][35] == "A"
        return line

    def leave(self):
        for line in [*self.soup.values(), *self.fix, self.drop]:
            self.durable.run(line.session.close, "gone")
            self.durable.run(line.session.release)

    def run(self, first, after):
        for number in range(first, after):
            random = Random(f"{self.seed} {number}")
            self.durable.real_ns += 1_000_000
            # Step N is by client N % 7, so N - 7 is the same client's request before it.
            old = max(0, number - 7 * random.randint(1, 6))
            side, shares = random.choice("BS"), random.choice([100, 200, 300, 500])
            price = TEN + random.randint(-4, 1) * (100 if side == "B" else -100)
            kind = random.choice(["enter"] * 5 + ["replace", "cancel", "again"])
            steps = [self._ouch, self._ouch5, self._rash, *[self._fix] * 3, self._control]
            new = old if kind == "again" else number
            steps[number % 7](random, kind, new, old, side, shares, price)

    def _ouch(self, random, kind, new, old, side, shares, price):
        fields = {"tif": random.choice([0, 2, 99_999, 99_999]), "display": random.choice("YYNAPM")}
        requests = {
            "replace": raw_wire.replace(old, new, shares, price, **fields),
            "cancel": raw_wire.cancel(old, shares - 100),
        }
        request = requests.get(kind) or raw_wire.enter(new, side, shares, price, **fields)
        self.soup["ouch"].send(request + raw_wire.HEARTBEAT + raw_wire.modify(old, "T", 400))

    def _ouch5(self, random, kind, new, old, side, shares, price):
        tags = random.choice([{}, {"floor": 100}, {"peg": "R"}, {"group": 3}, {"channel": 2}])
        requests = {
            "replace": raw_ouch50.replace(old, new, shares, price, id=f"id{new}"),
            "cancel": random.choice([raw_ouch50.cancel(old), raw_ouch50.mass_cancel(new, group=3)]),
        }
        enter = raw_ouch50.enter(new, side, shares, price, id=f"id{new}", **tags)
        self.soup["ouch5"].send(requests.get(kind, enter))

    def _rash(self, random, kind, new, old, side, shares, price):
        fields = random.choice([{}, {"floor": 100}, {"peg": "M"}, {"discretion": TEN}])
        enter = raw_rash.enter(new, side, shares, price, **fields)
        self.soup["rash"].send(raw_rash.cancel(old) if kind == "cancel" else enter)

    def _fix(self, random, kind, new, old, side, shares, price):
        line = self.fix[new % 7 % 3]
        extra = random.choice(["", "", "", "111=100|", "59=1|", "40=P|18=R|", "40=1|44=|"])
        fields = f"54={'BS'.index(side) + 1}|38={shares}|44={price / 10_000:.2f}|{extra}"
        if kind in ("replace", "cancel"):
            for code in "12":
                names = f"11={new}.{code}|41={old}|54={code}|"
                line.request(*(("G", fields + names) if kind == "replace" else ("F", names)))
        else:
            line.order(f"11={new}|{fields}")
        if new % 5 == 0:
            line.request("H", f"11={old}|")
            line.send("1", "112=ping|")

    def _control(self, random, kind, new, old, side, shares, price):
        exchange = self.durable.core.exchange
        side = Side.BUY if side == "B" else Side.SELL
        choices = [
            commands.PlaceOrder("HOUSE", str(new), "ZVZZT", side, shares, price),
            commands.CancelOrder("HOUSE", str(old)),
            commands.SetAwayQuote("ZVZZT", "ARCA", TEN - shares, TEN + shares),
            commands.MoveClock(exchange.day.now_ns + 700_000_000),
            commands.BreakTrade(exchange.engine.matches),
            commands.RejectNextOrder(new, "BOB", 3),
            commands.FillOnCancel(new, "ALICE"),
            commands.AddSymbols([f"S{new}"]),
            commands.AddAccount(AccountConfig(name=f"U{new}", protocol="drop", mpid="BOBX")),
        ]
        with suppress(OpenbellError):  # there is no such order or trade
            self.durable.execute(random.choices(choices, [5, 1, 5, 5, 1, 1, 1, 1, 0.3])[0])
