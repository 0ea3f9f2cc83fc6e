"""Which build this is."""

from importlib.metadata import PackageNotFoundError, version

import exchange.engine


def is_compiled() -> bool:
    return not exchange.engine.__file__.endswith(".py")


def describe_build() -> str:
    try:
        number = version("openbell")
    except PackageNotFoundError:
        number = "(not installed)"
    slow = "interpreted: the slow build; `pip install .` with a C compiler makes the fast one"
    return f"openbell {number}, {'compiled' if is_compiled() else slow}"
