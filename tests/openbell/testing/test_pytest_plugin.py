"""The plugin, as a user's project meets it: in a pytest of its own."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest

from openbell import ControlError, OpenbellError, OuchClient

ROOTS = ("exchange", "protocols", "gateways", "feeds")

TRADE = """
import asyncio
from openbell import *

def trade(exchange):
    async def orders():
        for service, kind in dict(
            ouch=OuchClient, ouch5=Ouch5Client, rash=RashClient, fix=FixClient
        ).items():
            async with kind(*exchange.address(service), user="ALICE") as alice:
                await alice.enter("buy", 100, "AAPL", "10.00")
        async with MoldFeed(exchange.address("mold"), exchange.address("rerequest")) as feed:
            exchange.place("sell", 400, "AAPL", "10.00")
            async for message in feed:
                if isinstance(message, itch50.OrderExecuted):
                    break

    asyncio.run(orders())
    assert [dollars(t.price) for t in exchange.trades()] == ["10.00"] * 4
"""


@pytest.fixture(autouse=True)
def _bytecode(monkeypatch, tmp_path_factory):
    """Where none may be written, each run would spend seconds compiling the same modules."""
    if sys.dont_write_bytecode:
        monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.getbasetemp() / "bytecode"))


def run(pytester, *arguments):
    off = ["-pno:asyncio", "-pno:hypothesispytest", "-pno:xdist"]
    return pytester.runpytest_subprocess(*off, "-Werror", *arguments, timeout=100)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True).stdout
    return bool(state.strip()) and not state.strip().startswith(b"Z")


def test_the_examples_in_the_docs_pass_under_xdist(pytester):
    page = (Path(__file__).parents[3] / "docs" / "testing-your-client.md").read_text()
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    pytester.makepyfile(**{f"test_{n}": example for n, example in enumerate(examples)})
    result = pytester.runpytest_subprocess("-n2", "--strict-markers", "-pno:hypothesispytest")
    result.assert_outcomes(passed=6)


def test_a_failure_shows_the_trace_and_bad_settings_are_named(pytester):
    pytester.makepyfile("""
        import pytest

        def test_fails(openbell):
            assert openbell.place("buy", 100, "AAPL", "10.001").state == "resting"

        @pytest.mark.openbell(venue="nowhere")
        def test_cannot_start(openbell): ...

        def test_is_fresh_and_quiet(openbell):
            assert openbell.accounts() == []
    """)
    result = run(pytester, "-rA")
    result.assert_outcomes(passed=1, failed=1, errors=1)
    result.stdout.fnmatch_lines(["*openbell trace*", "*POST /v1/orders*", "*rejected*BX 4703(c)"])
    result.stdout.fnmatch_lines(["openbell did not start: venue: no venue is called 'nowhere'*"])
    assert result.stdout.str().count("openbell trace") == 1


def test_a_run_that_does_not_use_it_loads_next_to_nothing(pytester):
    pytester.makepyfile(f"""
        import sys

        def test_nothing():
            ours = ("openbell", "aiohttp", "msgspec", "uvloop", "construct", *{ROOTS})
            loaded = sorted(name for name in sys.modules if name.split(".")[0] in ours)
            assert loaded == ["openbell", "openbell.pytest_plugin"]
    """)
    run(pytester).assert_outcomes(passed=1)


@pytest.mark.parametrize("imported", ["first", "later", "once on the path"])
def test_the_user_s_modules_can_have_our_names(pytester, monkeypatch, imported):
    folder = "src/" if imported == "once on the path" else ""
    files = ("exchange", "feeds", "protocols/__init__", "protocols/errors", "gateways/fix")
    pytester.makepyfile(**{folder + name: "MINE = True" for name in files})
    theirs = "import exchange, feeds, gateways.fix, protocols.errors\n"
    before = theirs + "kept = exchange, protocols.errors\n" if imported == "first" else ""
    pytester.makepyfile(
        test_it=f"""{before}{TRADE}
import sys
sys.path.insert(0, "src")
{theirs}
def test_both(openbell):
    trade(openbell)
    assert exchange.MINE and feeds.MINE and gateways.fix.MINE and protocols.errors.MINE
    assert globals().get("kept", (exchange, protocols.errors)) == (exchange, protocols.errors)
    loaded = [m for name, m in sys.modules.items() if name.split(".")[0] in {ROOTS}]
    assert len(loaded) == 6 and sys.modules["exchange"] is exchange
"""
    )
    run(pytester).assert_outcomes(passed=1)


def test_our_own_modules_are_not_loaded_twice():
    script = "from openbell import ouch42; import protocols.schemas.ouch42 as o; assert o is ouch42"
    subprocess.run([sys.executable, "-P", "-c", script], check=True)


def test_the_exchange_goes_when_pytest_is_killed(pytester):
    pytester.makepyfile("""
        import os, signal

        def test_dies(openbell):
            open("pid", "w").write(str(openbell.pid))
            os.kill(os.getpid(), signal.SIGKILL)
    """)
    assert run(pytester).ret == -9
    pid, deadline_s = int((pytester.path / "pid").read_text()), time.monotonic() + 10
    while is_running(pid) and time.monotonic() < deadline_s:
        time.sleep(0.02)
    assert is_running(os.getpid())
    assert not is_running(pid)


async def test_stop_ends_the_sessions(openbell):
    async with OuchClient(*openbell.address("ouch"), user="ALICE") as alice:
        openbell.stop()
        assert [reply.event_code async for reply in alice] == ["E"]
    with pytest.raises(ControlError, match="nothing is listening"):
        openbell.status()


def test_a_config_file_under_keywords(start_openbell, tmp_path):
    (tmp_path / "my.toml").write_text('venue = "edga"\nsymbols = "IBM"\ncontrol_token = "t"')
    status = start_openbell(config=tmp_path / "my.toml", symbols=["GE"]).status()
    assert (status.venue, status.symbols) == ("edga", ["GE"])
    with pytest.raises(OpenbellError, match="did you mean 'account'"):
        start_openbell(accounts=[])
