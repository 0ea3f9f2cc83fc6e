"""The README and the docs against the product."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from fixtures import OPENBELL

from openbell.cli import COMMANDS, main
from openbell.language.config import AccountConfig, Config

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    return [text for kind, text in found if kind == language]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)(?:#([^)\s]*))?\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), f"{target}#{anchor}"
    folders = "openbell|exchange|gateways|feeds|protocols|scripts|tests|benchmarks"
    for path in re.findall(rf"`((?:{folders})/[\w./-]*)`", text):
        assert (ROOT / path).exists() or "/iex/" in path, path


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert re.search(rf"examples?:\s+openbell {command}", capsys.readouterr().out)


def test_the_readme_trade_fills_on_the_demo_market(serve):
    lines = [line for block in blocks("README.md", "sh") for line in block.splitlines()]
    order = next(shlex.split(line, comments=True) for line in lines if "openbell order" in line)
    port = serve("--demo").ports["ouch"]
    done = subprocess.run(
        [*OPENBELL, *order[1:], "--port", str(port)], capture_output=True, text=True
    )
    assert done.returncode == 0
    assert "executed" in done.stdout.lower()


def test_the_example_config_serves_and_every_key_is_described(serve, tmp_path):
    (tmp_path / "exchange.toml").write_text(blocks("docs/configuration.md", "toml")[0])
    served = serve("--config", tmp_path / "exchange.toml", "--feed", "127.0.0.1:9")
    assert "symbols AAPL MSFT ZVZZT" in served.banner
    page = (ROOT / "docs/configuration.md").read_text()
    keys = {*Config.__struct_fields__, *AccountConfig.__struct_fields__} - {"settings"}
    assert [key for key in keys if f"`{key}`" not in page] == []


def test_a_venue_is_one_new_folder(tmp_path):
    for package in ("openbell", "exchange", "gateways", "feeds", "protocols"):
        shutil.copytree(ROOT / package, tmp_path / package)
    folder = tmp_path / "exchange/venues/iex"
    folder.mkdir()
    (folder / "__init__.py").touch()
    (folder / "rulebook.py").write_text(blocks("docs/venues/README.md", "python")[0])
    (tmp_path / "iex.scn").write_text(blocks("docs/venues/README.md", "")[0])
    for flags in ([], ["--wire"]):
        command = [sys.executable, "-m", "openbell", "check", "iex.scn", *flags]
        environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.stdout.endswith("1 passed, 0 failed\n"), done.stdout + done.stderr
