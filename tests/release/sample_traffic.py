"""The trading in a sample data directory: seeded, on every protocol, through the public clients."""

import random
from contextlib import AsyncExitStack, asynccontextmanager

from release_process import HOST

import openbell
from openbell import ouch42, ouch50

SYMBOLS = ("ZVZZT", "ZWZZT")
# Service, user, password, FIX version. The names' first four letters are their firms.
LOGINS = [
    ("ouch", "ACME1", "openbell", ""),
    ("ouch", "GONE", "openbell", ""),
    ("ouch5", "FIVE", "openbell", ""),
    ("rash", "RASH", "openbell", ""),
    ("fix", "OLDFIX", "", "4.2"),
    ("fix", "NEWFIX", "", "4.4"),
    ("flite", "ACME2", "", "4.2"),
    ("drop", "ACME", "", "4.2"),
]
ADDED = ("ouch", "LATE", "hunter2", "")
FEED = ("itch", "FEED", "openbell", "")
SOUP_CLIENTS = {
    "ouch": openbell.OuchClient,
    "ouch5": openbell.Ouch5Client,
    "rash": openbell.RashClient,
}

# An order's further tags. {near} is a price that may reach the away quote and {stop} one just short
# of it. {sign} makes an offset passive, and {toward} aggressive.
STANDARD = "- - 59=3 111=100 110=200|59=3 40=P|18=R 40=P|18=M 40=1|44= 18=f|59=3"
FIX_ORDERS = {
    "bx": "9140=A 9140=N 9140=N|110=200 9140=P 9140=L 9140=Q 9140=O 111=100|8020=100|38=900"
    " 40=P|18=P|211={sign}0.02 40=P|18=R|211={sign}0.01 388=0|389={toward}0.02 388=2|389=0"
    " 76=BSCN|44={near} 76=BSTG 59=M 59=C 59=5 59=G 20205=C|59=5",
    "edga": "9479=S|44={near} 9479=m|44={near} 9479=I 9479=I|110=200 9479=R 9303=P 40=P|18=d"
    " 40=P|18=L 40=P|18=U 40=P|18=Q|9732=Y 40=P|18=P|211={sign}0.02 9622=0.02 59=4 59=5 59=R"
    " 9303=R|9400=ROUT|44={near} 9303=S|9400=ROUX 7928=DM 111=200|8020=100|38=900"
    " 40=3|44=|99={stop} 40=4|99={stop}",
    "nyse-mkt": "18=6 40=P|18=M|110=200 9487=DNS 7928=N 7928=O 111=0 59=1 59=1|18=F 44={near}"
    " 40=3|44=|99={stop} 40=5|44= 40=B 9487=CO 59=2 9801=E 9801=D|388=0|389={toward}0.02"
    " 9801=E|40=P|18=R 9801=G 9487=SOC|59=3",
}
OVERNIGHT = {"bx": {59: "M"}, "edga": {59: "5"}, "nyse-mkt": {59: "1"}}
# Most of these are refused in words that quote what the client sent.
REFUSED = [
    {55: "NO'SUCH"},
    {76: 'my "own"\nroute \xe9'},
    {100: "far\\away"},
    {18: "Z"},
    {109: "a b"},
    {44: "10.00001"},
    {44: "10.001"},
    {38: "0"},
    {38: "1.5"},
    {38: "99999999999999999999"},
    {54: "?"},
    {9140: "\t"},
]
RASH_ORDERS = [
    {},
    {},
    {"max_floor": 100},
    {"peg_type": "R"},
    {"peg_type": "M", "display": "N"},
    {"route": "BSCN"},
    {"discretion_peg_type": "R"},
    {"min_qty": 100, "time_in_force": 0},
]


class Traders:
    def __init__(self, venue, seed):
        self.venue = venue.removesuffix("-2015")
        self.random = random.Random(seed)
        self.logins = list(LOGINS)
        self.count = 0
        orders = f"{STANDARD} {FIX_ORDERS[self.venue]}".split()
        self.fix_orders = self.random.sample(orders, len(orders))

    @asynccontextmanager
    async def connected(self, serving):
        async with AsyncExitStack() as self._stack:
            self.control = openbell.ControlClient(HOST, serving.ports["control"])
            self._ports, self.clients = serving.ports, {}
            for login in self.logins:
                await self._log_in(*login)
            yield

    async def _log_in(self, service, user, password, version):
        address, login = (HOST, self._ports[service]), {"user": user, "password": password}
        if version:
            client = openbell.FixClient(
                *address, **login, protocol=service, version=version, sequence=1
            )
        else:
            client = SOUP_CLIENTS[service](*address, **login)
        self.clients[user] = await self._stack.enter_async_context(client)

    def token(self):
        """Some ascend and are 14 bytes long, as those are stored in a way of their own."""
        self.count += 1
        return f"T{self.count:013d}" if self.count % 3 else f"t-{self.count}"

    def terms(self, symbol=""):
        side = self.random.choice(["buy", "buy", "sell", "short"])
        cents = self.random.randint(-4, 2) * (1 if side == "buy" else -1)
        shares = self.random.choice([50, 200, 200, 300, 500])
        return side, shares, symbol or self.random.choice(SYMBOLS), 100_000 + 100 * cents

    def quote(self):
        for symbol in SYMBOLS:
            bid = 100_000 - 100 * self.random.randint(1, 3)
            offer = 100_000 + 100 * self.random.randint(1, 3)
            self.control.away_quote(symbol, bid, offer, bid_size=300, offer_size=300)

    async def trade(self, rounds):
        for number in range(rounds):
            if number % 3 == 0:
                self.quote()
            await self._ouch(self.clients["ACME1"])
            await self._ouch5(self.clients["FIVE"])
            await self._rash(self.clients["RASH"])
            for user in ("OLDFIX", "NEWFIX"):
                await self._fix(self.clients[user], self.fix_orders[0])
                self.fix_orders.append(self.fix_orders.pop(0))
            if number % 2:
                order = self.random.choice(["-", "9140=N", "9140=P", "59=3"])
                await self._fix(self.clients["ACME2"], order)

    # Changes are not awaited, since one to a finished order may have no answer.

    async def _ouch(self, client):
        side, shares, _, price = terms = self.terms()
        display = self.random.choice("YYYNPAM")
        ticket = client.enter(*terms, token=self.token(), display=display)
        await ticket
        match self.random.randrange(6):
            case 0:
                client.cancel(ticket.token, self.random.choice([0, 100]))
            case 1:
                client.replace(ticket.token, shares + 100, price, token=self.token())
            case 2:
                client.modify(ticket.token, side, shares - 10)

    async def _ouch5(self, client):
        _, shares, _, price = terms = self.terms()
        options = ouch50.Options(group_id=self.random.choice([None, 7]))
        ticket = client.enter(*terms, display=self.random.choice("YYN"), options=options)
        await ticket
        match self.random.randrange(5):
            case 0:
                client.cancel(ticket.token)
            case 1:
                client.replace(ticket.token, shares, price - 100, cl_ord_id="again")

    async def _rash(self, client):
        ticket = client.enter(*self.terms(), token=self.token(), **self.random.choice(RASH_ORDERS))
        await ticket
        if self.random.random() < 0.25:
            client.cancel(ticket.token)

    async def _fix(self, client, order):
        side, shares, _, price = terms = self.terms()
        step, sign, toward = (100, "-", "") if side == "buy" else (-100, "", "-")
        near, stop = (openbell.dollars(100_000 + step * ticks) for ticks in (3, 2))
        order = order.format(near=near, stop=stop, sign=sign, toward=toward)
        pairs = [pair.split("=") for pair in order.split("|") if pair != "-"]
        ticket = client.enter(*terms, token=self.token(), tags={int(t): v for t, v in pairs})
        await ticket
        match self.random.randrange(8):
            case 0:
                client.cancel(ticket.token)
            case 1:
                client.replace(ticket.token, shares + 100, price - step, token=self.token())
            case 2:
                client.status(ticket.token)

    async def fill_a_page(self):
        """More than 16 KiB of replies, which is when a stream first goes to disk."""
        client, order = self.clients["ACME1"], ("buy", 100, "ZXZZT", "1.00")
        for _ in range(250):
            self.count += 1
            ticket = client.enter(*order, token=f"T{self.count:013d}", time_in_force=0)
        await ticket

    async def make_mistakes(self):
        for number, tags in enumerate(REFUSED):
            client = self.clients[("OLDFIX", "NEWFIX", "OLDFIX", "ACME2")[number % 4]]
            await client.enter(*self.terms(), token=self.token(), tags=tags)
        await self.clients["OLDFIX"].cancel("never 'sent'", tags={55: "ZVZZT", 54: "1"})
        for user in ("ACME1", "FIVE", "RASH"):
            await self.clients[user].enter(*self.terms("NOSUCH"))
        self.control.reject_next_order("ACME1")
        await self.clients["ACME1"].enter(*self.terms(), token=self.token())

    async def manage_sessions(self):
        five = self.clients["FIVE"]
        await five.mass_cancel(firm="FIVE", stock="ZWZZT")
        await five.disable("FIVE")
        await five.enter(*self.terms())
        await five.enable("FIVE")
        await five.account_query()
        await self.clients["NEWFIX"].mass_cancel("ZWZZT", "buy")
        await self.clients["NEWFIX"].logout()
        await self.clients["NEWFIX"].connect(reset=True)
        self.control.skip_fix_sequence("OLDFIX")

    async def move_the_market(self):
        control = self.control
        control.halt("ZWZZT", "T1")
        await self.trade(1)
        control.resume("ZWZZT")
        control.away_sale("ZWZZT", 100, "10.02")
        control.bands("ZVZZT", "9.50", "10.50")
        control.price_test("ZWZZT")
        control.place("buy", 300, "ZXZZT", "5.00", account="BOB")
        await self.clients["ACME1"].enter("sell", 100, "ZXZZT", "5.00", token=self.token())
        control.break_trade(control.trades("ZXZZT")[-1].match)
        reserve = control.place("sell", 900, "ZXZZT", "5.10", "show=200")
        control.replace(reserve.ref, shares=700)

    async def add_an_account(self):
        self.control.add_symbols("PENNY")
        self.control.add_account("LATE", "ouch", password=ADDED[2], mpid="LATE", max_shares=1000)
        self.logins.append(ADDED)
        await self._log_in(*ADDED)
        for shares in (500, 5000):
            await self.clients["LATE"].enter("buy", shares, "PENNY", "0.5001", token=self.token())

    async def stay_overnight(self):
        for side, price in (("buy", "9.80"), ("sell", "10.20")):
            await self.clients["OLDFIX"].enter(
                side, 300, "ZVZZT", price, token=self.token(), tags=OVERNIGHT[self.venue]
            )
        self.control.dividend("ZVZZT", "0.05")

    async def leave_orders(self):
        """A bid from each protocol in one queue, a halt, and a fault that has yet to strike."""
        self.control.add_symbols("QUEUE")
        for user, client in self.clients.items():
            if user != "ACME":
                answer = await client.enter("buy", 100, "QUEUE", "20.00")
                assert not isinstance(answer, ouch42.Rejected), answer
        self.control.halt("ZXZZT", "T2")
        self.control.fill_on_cancel("RASH")
