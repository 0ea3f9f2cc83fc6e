"""Prints the public Python names: `exports`, or those that `venues` are written with."""

import ast
import dataclasses
import enum
import inspect
import pkgutil
import re
import sys
import textwrap
import typing
from contextlib import suppress
from functools import cache
from importlib import import_module

import msgspec
from face_listing import fact, needs

import openbell

# What "Adding a venue" names in its example and its table: a class, with the members used there.
VENUE_NAMES = {
    "exchange.book.book:Book": "watchlist notes dump_extras",
    "exchange.book.order:Order": "ladder limit loose memo",
    "exchange.day:Hours": "__init__",
    "exchange.day:time_of_day": "",
    "exchange.engine:Engine": "match cancel can_rest explain post cross appoint",
    "exchange.instructions:Instructions": "type attributes",
    "exchange.instructions:Tif": "",
    "exchange.prices:tick_under": "",
    "exchange.reasons:Cause": "",
    "exchange.reasons:Reason": "__init__ of",
    "exchange.rules.order_type:DISPLAYED": "",
    "exchange.rules.order_type:OrderType": "__init__ engine fault market_fault work is_immediate"
    " check check_arrival check_replace share price_for react",
    "exchange.rules.rulebook:Citations": "__init__ immediate",
    "exchange.rules.rulebook:Fees": "__init__",
    "exchange.rules.rulebook:Rulebook": "__init__ order_type phase_changed halted resumed",
    "exchange.rules.rulebook:Venue": "__init__ open",
    "exchange.rules.rulebook:Words": "__init__",
}
# The table reaches these through `book.watchlist` and `order.memo`, so their classes may move.
REACHED = {"book.watchlist": ("Watchlist", "watch"), "order.memo": ("Memo", "notes")}
RULES = ("gauges", "pairing", "pegs", "ranges", "reserve", "routing", "stops")
PACKAGES = ("openbell", "exchange", "gateways", "feeds", "protocols")
PROTOCOL_METHODS = re.compile(r"__(init|a?enter|a?exit|a?iter|a?next|await|getitem|len|contains)__")


def is_ours(cls):
    return cls.__module__.partition(".")[0] in PACKAGES


def show(value):
    """A value, in words that do not depend on the module that its class is in."""
    if isinstance(value, enum.Enum):
        return value.name
    if value is None or isinstance(value, int | float | str | bytes):
        return repr(value)
    if isinstance(value, tuple | list):
        return f"({', '.join(map(show, value))})"
    return "an object"


def describe(name, value, only=None):
    if inspect.ismodule(value):
        yield name
        for key in own_names(value):
            yield from describe(f"{name}.{key}", getattr(value, key))
    elif typing.get_origin(value):
        yield name
    elif inspect.isclass(value):
        yield from describe_class(name, value, only)
    elif inspect.isroutine(value):
        yield from describe_call(name, value)
    elif isinstance(value, dict):
        yield fact(name, *(f"{show(key)} is {show(item)}" for key, item in value.items()))
    elif isinstance(value, tuple):
        yield fact(name, *(f"has {show(item)}" for item in value))
    else:
        yield fact(name, f"is {show(value)}")


def own_names(module):
    """Its `__all__`, or the public names that it does not merely import."""
    if hasattr(module, "__all__"):
        return sorted(module.__all__)
    tree = ast.parse(inspect.getsource(module))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    imported = {alias.asname or alias.name for node in imports for alias in node.names}
    return sorted(name for name in vars(module) if name[0] != "_" and name not in imported)


def describe_call(name, function, skip=0):
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    single = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    kind = "async" if inspect.iscoroutinefunction(function) else "call"
    yield fact(f"{name}()", kind, needs(p.name for p in single if p.default is p.empty))
    for position, p in enumerate(parameters, 1):
        if p not in single:
            yield f"{name}({'*' if p.kind is p.VAR_POSITIONAL else '**'})"
            continue
        clauses = [] if p.kind is p.KEYWORD_ONLY else [f"position {position}"]
        clauses += [] if p.kind is p.POSITIONAL_ONLY else ["by name"]
        clauses += [] if p.default is p.empty else [f"default {show(p.default)}"]
        yield fact(f"{name}({p.name})", *clauses)
    if not inspect.isclass(function):
        yield from describe_result(f"{name}()", function)


def describe_class(name, cls, only):
    exported = [getattr(openbell, key) for key in openbell.__all__]
    bases = [
        base for base in cls.__mro__[1:-1] if base in exported or base.__module__ == "builtins"
    ]
    yield fact(name, "class", *(f"is a {base.__name__}" for base in bases))
    if issubclass(cls, enum.Enum):
        yield from (f"{name}.{member}" for member in cls.__members__)
        return
    for key in members(cls):
        if only is not None and key not in only:
            continue
        value = inspect.getattr_static(cls, key, None)
        if key == "__init__":
            # The fixture makes a RunningExchange, out of private parts.
            yield from () if cls.__name__ == "RunningExchange" else describe_call(name, cls)
        elif inspect.isfunction(value):
            yield from describe_call(f"{name}.{key}", value, skip=1)
        elif isinstance(value, classmethod | staticmethod):
            yield from describe_call(f"{name}.{key}", getattr(cls, key))
        elif key.isupper() and isinstance(value, int | str | bytes):
            yield fact(f"{name}.{key}", f"is {show(value)}")
        else:
            yield f"{name}.{key}"
            if isinstance(value, property) and only is None:
                yield from describe_result(f"{name}.{key}", value.fget)
            elif only is None and sys.argv[1] == "exports":
                yield from describe_records(f"{name}.{key}", attribute_types(cls).get(key), ())


@cache
def attribute_types(cls):
    """The annotations of `self.name: Type` in a class's own methods."""
    if issubclass(cls, msgspec.Struct):
        return {}
    nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(cls))))
    found = {
        node.target.attr: ast.unparse(node.annotation)
        for node in nodes
        if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Attribute)
    }
    return hints(type("Attributes", (), {"__annotations__": found, "__module__": cls.__module__}))


@cache
def members(cls):
    names = {"__init__"} if issubclass(cls, msgspec.Struct) else set()
    for base in filter(is_ours, cls.__mro__):
        names |= {*vars(base), *inspect.get_annotations(base)}
        if not issubclass(base, msgspec.Struct):
            with suppress(OSError):  # a class that was made by a call has no source
                for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
                    if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                        names |= {node.attr} if ast.unparse(node.value) == "self" else set()
    return sorted(name for name in names if name[0] != "_" or PROTOCOL_METHODS.fullmatch(name))


def describe_result(name, function):
    """What can be read from the records that an export returns, whose classes are private."""
    if sys.argv[1] == "exports":
        yield from describe_records(name, hints(function).get("return"), ())


def describe_records(name, kind, within):
    for argument in typing.get_args(kind):
        yield from describe_records(name, argument, within)
    if not inspect.isclass(kind) or kind in within or ".schemas." in kind.__module__:
        return
    is_record = dataclasses.is_dataclass(kind) or issubclass(kind, msgspec.Struct | tuple)
    if is_ours(kind) and (is_record or not hasattr(openbell, kind.__name__)):
        if keys := [key for key in members(kind) if key[0] != "_"]:
            yield fact(f"{name} gives", *keys)
        for key, inner in hints(kind).items():
            if key[0] != "_":
                yield from describe_records(f"{name}.{key}", inner, (*within, kind))


def hints(thing):
    try:
        return typing.get_type_hints(thing)
    except NameError:  # it names something that is imported only for the type checker
        return {}


def exports():
    for name in sorted(openbell.__all__):
        yield from describe(f"python openbell.{name}", getattr(openbell, name))


def venues():
    for path, only in VENUE_NAMES.items():
        with suppress(ImportError, AttributeError):  # the listing will say what is gone
            value = pkgutil.resolve_name(path)
            yield from describe(f"venue {path.replace(':', '.')}", value, only.split())
    loaded = [module for name, module in sys.modules.items() if name.startswith("exchange.")]
    for path, (name, member) in REACHED.items():
        cls = next(getattr(module, name) for module in loaded if hasattr(module, name))
        yield from describe(f"venue {path}", cls, [member])
    dialects = pkgutil.iter_modules(import_module("gateways.fix.dialects").__path__)
    modules = [f"exchange.rules.{name}" for name in RULES]
    for name in modules + [f"gateways.fix.dialects.{found.name}" for found in dialects]:
        yield from describe(f"venue {name}", import_module(name))


if __name__ == "__main__":
    print("\n".join(dict.fromkeys({"exports": exports, "venues": venues}[sys.argv[1]]())))
