"""What a peer can do wrong. Our own misuse of an API raises ValueError instead."""


class ProtocolError(Exception):
    """The peer broke the protocol."""


class LoginRefusedError(Exception):
    """The user name or password is not accepted."""
