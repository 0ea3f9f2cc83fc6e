"""A connection from its Logon on: sequence numbers, resends, rejects and heartbeats."""

from protocols.errors import LoginRefusedError, ProtocolError
from protocols.fix import rejects
from protocols.fix.gap import Gap
from protocols.fix.message import (
    BUSINESS_REJECT,
    HEARTBEAT,
    LOGON,
    LOGOUT,
    REJECT,
    RESEND_REQUEST,
    SEQUENCE_RESET,
    SESSION_TYPES,
    TEST_REQUEST,
    Message,
)
from protocols.fix.output import Output
from protocols.fix.port import AcceptorSettings, FixApplication, logon_fault
from protocols.fix.rejects import Fault
from protocols.fix.values import parse_timestamp, whole_number
from protocols.session import SECOND_NS, Session


class FixSession:
    """Whatever ends it is raised as ProtocolError, whose words belong in the Logout."""

    def __init__(
        self,
        port: AcceptorSettings,
        account: FixApplication,
        logon: Message,
        session: Session,
        now_ns: int,
    ) -> None:
        self._port = port
        self._account = account
        self._store = account.store
        self._store.connected = True
        self._session = session
        self.output = Output(self._store, session.wake)
        self._client_id = logon.get(49)
        self._validator = port.validators[logon.version]
        self._gap = Gap(port.max_kept_messages, port.max_kept_bytes)
        self._logon: Message | None = None  # the one we answered
        self._interval_ns = 0  # HeartBtInt. 0 turns heartbeats and the time-out off.
        self._silence = session.silence
        self._silence.restart(now_ns)
        self._spoke_ns = now_ns
        self._tested_ns: int | None = None  # how far into the silence our TestRequest went out

    def begin(self, logon: Message, now_ns: int) -> None:
        number = whole_number(logon.get(34))
        if number < self._store.expected:
            self.log_out(self._too_low(number), now_ns)
            raise LoginRefusedError(self._too_low(number))
        self._answer_logon(logon, number, now_ns)
        self._account.logged_on(now_ns)

    def log_out(self, reason: str, now_ns: int) -> None:
        self._store.append(LOGOUT, f"58={reason}\x01", now_ns)

    def end(self, now_ns: int) -> None:
        self.output.finish()
        self._gap.clear()
        self._store.connected = False
        if self._logon is not None:
            self._account.logged_off(now_ns)

    def send(self, now_ns: int) -> bytes:
        data = self.output.piece(now_ns)
        if data:
            self._spoke_ns = now_ns
        return data

    def tick(self, now_ns: int) -> None:
        if not self._interval_ns or not self._session.heartbeats:
            return
        patience_ns = self._interval_ns * 6 // 5  # a fifth more, for time in transit
        silent_ns = self._silence.elapsed_ns
        answer_ns = patience_ns + self._session.delay_ns
        if self._tested_ns is not None and silent_ns - self._tested_ns >= answer_ns:
            silence = silent_ns / SECOND_NS
            raise ProtocolError(f"nothing heard for {silence:.1f} s, despite a TestRequest")
        if abs(now_ns - self._spoke_ns) >= self._interval_ns:  # the clock may have been set back
            self._store.append(HEARTBEAT, "", now_ns)
            self._spoke_ns = now_ns
        if self._tested_ns is None and silent_ns >= patience_ns:
            self._store.append(TEST_REQUEST, f"112={self._store.sent.count + 1}\x01", now_ns)
            self._tested_ns, self._spoke_ns = silent_ns, now_ns

    def receive(self, message: Message, now_ns: int) -> None:
        self._silence.restart(now_ns)
        self._tested_ns = None
        number = whole_number(message.get(34))
        self._check_identity(message, number, now_ns)
        fault = self._validator.fault(message)
        if number < 0:
            assert fault is not None  # MsgSeqNum is absent or malformed
            self._reject(message, fault, now_ns)
        elif message.type in SESSION_TYPES and self._out_of_turn(message, number, fault, now_ns):
            pass
        elif number == self._store.expected:
            self._in_turn(message, fault, now_ns)
        elif number > self._store.expected:
            self._keep(message, number, now_ns)
        else:
            self._duplicate(message, number, now_ns)

    def catch_up(self, now_ns: int) -> bool:
        """Handle one kept message, if its turn has come."""
        if not self._gap.kept:
            return False
        message = self._gap.take(self._store.expected)
        if message is None:
            return False
        self._silence.restart(now_ns)  # its socket is not read meanwhile
        self._in_turn(message, self._validator.fault(message), now_ns)
        return True

    def _check_identity(self, message: Message, number: int, now_ns: int) -> None:
        if message.version != self._store.version:
            self._use(number)
            raise ProtocolError(
                f"BeginString (8) is {message.version!r}, not {self._store.version}"
            )
        fault = self._port.identity_fault(message, self._client_id, now_ns)
        if fault is not None:
            self._use(number)
            self._reject(message, fault, now_ns)
            raise ProtocolError(fault.text)

    def _out_of_turn(self, message: Message, number: int, fault: Fault | None, now_ns: int) -> bool:
        """Handle the session messages that do not wait for their number. False for the rest."""
        kind = message.type
        if kind == SEQUENCE_RESET and message.get(123) != "Y":
            if fault is None:
                self._move_on(message, self._store.expected, now_ns)
            else:
                self._use(number)
                self._reject(message, fault, now_ns)
        elif fault is not None:
            return False
        elif kind == LOGOUT:
            self._use(number)
            raise ProtocolError("the client logged out")
        elif kind == RESEND_REQUEST:
            self._resend(message, now_ns)
            self._count(message, number, now_ns)
        elif kind == LOGON and message.get(141) == "Y" and message.get(43) != "Y":
            self._restart(message, number, now_ns)
        else:
            return False
        return True

    def _in_turn(self, message: Message, fault: Fault | None, now_ns: int) -> None:
        store, kind = self._store, message.type
        number = store.expected
        if kind == SEQUENCE_RESET and fault is None:
            if not self._move_on(message, number, now_ns):
                self._use(number)
            return
        store.expect(number + 1)
        if fault is not None:
            self._reject(message, fault, now_ns)
        elif kind not in SESSION_TYPES:
            self._deliver(message, now_ns)
        elif kind == TEST_REQUEST and self._session.heartbeats:
            store.append(HEARTBEAT, f"112={message.get(112)}\x01", now_ns)
        elif kind == LOGON and message is not self._logon and message.get(43) != "Y":
            self._reject(message, Fault(rejects.OTHER, None, "already logged on"), now_ns)

    def _deliver(self, message: Message, now_ns: int) -> None:
        if self._validator.takes(message.type):
            self._account.message(message, now_ns)
        elif message.type != BUSINESS_REJECT:  # or two engines could trade rejects for ever
            kind = message.type  # a user-defined one may have any characters after its U
            shown = kind if kind.isprintable() else repr(kind[:32])
            text = f"this port does not take MsgType {shown}"
            body = rejects.business_reject_body(message, rejects.UNSUPPORTED_MESSAGE_TYPE, text)
            self._store.append(BUSINESS_REJECT, body, now_ns)

    def _use(self, number: int) -> None:
        if number == self._store.expected:
            self._store.expect(number + 1)

    def _count(self, message: Message, number: int, now_ns: int) -> None:
        """FixApplication for the number of a message that has been answered already."""
        if number > self._store.expected:
            self._keep(message, number, now_ns)
        self._use(number)

    def _keep(self, message: Message, number: int, now_ns: int) -> None:
        expected = self._store.expected
        if self._gap.keep(number, message, expected):
            self._store.append(RESEND_REQUEST, f"7={expected}\x0116=0\x01", now_ns)

    def _duplicate(self, message: Message, number: int, now_ns: int) -> None:
        if message.get(43) != "Y":
            raise ProtocolError(self._too_low(number))
        first_ns, sent_ns = parse_timestamp(message.get(122)), parse_timestamp(message.get(52))
        if first_ns is None:
            reason = rejects.BAD_FORMAT if message.get(122) else rejects.REQUIRED_TAG_MISSING
            problem = "must be given, as a UTC timestamp, with PossDupFlag (43)"
            self._reject(message, Fault(reason, 122, problem), now_ns)
        elif sent_ns is not None and first_ns > sent_ns:
            fault = Fault(rejects.SENDING_TIME_PROBLEM, 122, "is later than SendingTime (52)")
            self._reject(message, fault, now_ns)
            raise ProtocolError(fault.text)

    def _too_low(self, number: int) -> str:
        return f"MsgSeqNum too low, expecting {self._store.expected} but received {number}"

    def _move_on(self, reset: Message, expected: int, now_ns: int) -> bool:
        """Obey a SequenceReset of either kind, or else reject it and return False."""
        new = whole_number(reset.get(36))
        if new < expected:
            problem = f"is {new}, below the expected {expected}"
            self._reject(reset, Fault(rejects.VALUE_OUT_OF_RANGE, 36, problem), now_ns)
            return False
        self._gap.skip(expected, new)
        self._store.expect(new)
        return True

    def _resend(self, request: Message, now_ns: int) -> None:
        first, last = whole_number(request.get(7)), whole_number(request.get(16))
        count = self._store.sent.count
        if not 1 <= first <= count + 1:
            problem = f"is {first}, but the messages sent are 1 to {count}"
            self._reject(request, Fault(rejects.VALUE_OUT_OF_RANGE, 7, problem), now_ns)
        elif 0 < last < first:
            problem = "is below BeginSeqNo (7)"
            self._reject(request, Fault(rejects.VALUE_OUT_OF_RANGE, 16, problem), now_ns)
        elif first <= count:
            self._check_backlog()
            self.output.resend(first, min(last or count, count))

    def _restart(self, logon: Message, number: int, now_ns: int) -> None:
        fault = logon_fault(logon)
        if fault is not None:
            self._use(number)
            self._reject(logon, fault, now_ns)
            return
        self._check_backlog()
        self._gap.clear()
        self._store.reset(logon.version)
        self.output.follow(self._store.sent)
        self._answer_logon(logon, number, now_ns)

    def _check_backlog(self) -> None:
        if self.output.backlog() >= self._port.max_resends:
            raise ProtocolError("too many resends and resets are waiting to be read")

    def _answer_logon(self, logon: Message, number: int, now_ns: int) -> None:
        interval = whole_number(logon.get(108))
        self._interval_ns = interval * SECOND_NS
        reset = "141=Y\x01" if logon.get(141) == "Y" else ""
        self._store.append(LOGON, f"98=0\x01108={interval}\x01{reset}", now_ns)
        self._count(logon, number, now_ns)
        self._logon = logon

    def _reject(self, message: Message, fault: Fault, now_ns: int) -> None:
        self._store.append(REJECT, rejects.reject_body(message, fault), now_ns)
