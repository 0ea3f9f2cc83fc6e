"""Feed handlers. Each has a `book`, made from what reached it of the current session."""

from itch_rebuild import ItchBook
from sim_sessions import SoupPeer

from protocols.errors import SequenceError
from protocols.moldudp64.sequencer import Sequencer
from protocols.session import SECOND_NS

_PACKET_LIFE_NS = SECOND_NS // 2


class AlwaysOpenBook(ItchBook):
    """For a market that never closes, whose timestamps start again at midnight."""

    def apply(self, message):
        self._timestamp = 0
        super().apply(message)


class SoupSubscriber(SoupPeer):
    def __init__(self, world, name):
        super().__init__(world, "itch", name)

    @property
    def stream_name(self):
        return "feed", "", self.session

    def begin_session(self):
        self.book = self.world.new_book()

    def resume(self):
        pass

    def apply(self, message):
        self.book.apply(message)

    def is_caught_up(self, core):
        return self.service == "itch" and self.has_all_of(core.feed.stream)


class GlimpseSubscriber(SoupSubscriber):
    """After a lost connection it often joins afresh: a snapshot, then the feed from there."""

    def connect(self):
        if self._over or self.service == "glimpse" or self.random.random() < 0.3:
            self.service, self.session, self._over = "glimpse", "", True
        super().connect()

    def sequenced(self, number, message):
        if self.service == "itch":
            super().sequenced(number, message)
        elif message[:1] == b"G":
            self.world.counts["GLIMPSE joins"] += 1
            self.service, self.wanted = "itch", int(message[1:])
            # Idle time is not journaled, so a crash can put the clock back behind the snapshot's.
            self.book._timestamp = 0
            self.hang_up()
        else:
            self.book.apply(message)


class MoldSubscriber:
    def __init__(self, world, name, loss):
        self.world, self.random, self.name, self._loss = world, world.random, name, loss
        self._in_flight = []  # (when it was sent, packet)
        self._begin(Sequencer())

    def __repr__(self):
        return f"{self.name} on MoldUDP64"

    def _begin(self, sequencer):
        self._sequencer, self.book = sequencer, self.world.new_book()

    def _is_lost(self):
        return not self.world.faults_off and self.random.random() < self._loss

    def post(self, packet):
        for _ in range(self.random.choice([1, 1, 1, 2])):
            if not self._is_lost():
                self._in_flight.append((self.world.now_ns, packet))

    def turn(self):
        world, now_s = self.world, self.world.now_ns / SECOND_NS
        self.random.shuffle(self._in_flight)
        count = len(self._in_flight) if world.faults_off else self.random.randint(0, 12)
        arrived, self._in_flight = self._in_flight[:count], self._in_flight[count:]
        for sent_ns, packet in arrived:
            if world.now_ns - sent_ns <= _PACKET_LIFE_NS:
                self._sequencer.receive(packet, now_s)
        self._take()
        if world.host.core is not None:
            self._ask(now_s)

    def _take(self):
        sequencer = self._sequencer
        while messages := sequencer.take():
            for message in messages:
                name = "feed", "", sequencer.session
                self.world.seen_messages.record(name, self.book.count + 1, message)
                self.book.apply(message)
        if sequencer.finished:
            sequencer.next_session()
            self._begin(sequencer)

    def _ask(self, now_s):
        host = self.world.host
        try:
            request = self._sequencer.request(now_s)
        except SequenceError:
            # An ended session cannot be had for long. For the current one, keep asking.
            if self._sequencer.session != host.core.exchange.session:
                self._begin(Sequencer())
            return
        if request and not self._is_lost() and (packet := host.answer(request)):
            self.world.counts["Mold gaps filled"] += 1
            self.post(packet)

    def is_caught_up(self, core):
        stream = core.feed.stream
        return (self._sequencer.session, self.book.count) == (stream.session, stream.count)
