"""What a peer can do wrong. Our own misuse of an API raises ValueError instead."""


class ProtocolError(Exception):
    """The peer broke the protocol."""


class SequenceError(Exception):
    """A feed has a gap that cannot be filled, or its sequence numbers have gone backwards."""


class LoginRefusedError(Exception):
    """The user name or password is not accepted."""
