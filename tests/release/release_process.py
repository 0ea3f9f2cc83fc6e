"""An `openbell` executable, reached only as a user reaches it."""

import io
import json
import re
import runpy
import signal
import subprocess
import sys
import tempfile
from contextlib import redirect_stdout
from http.client import HTTPConnection
from importlib.util import find_spec
from unittest import mock

HOST = "127.0.0.1"
TIMEOUT_S = 60
# -P: run the installed build, not the source in the current folder.
INSTALLED = [sys.executable, "-P", "-m", "openbell"]


def run(openbell, *arguments):
    """What the command prints. It must succeed."""
    done = subprocess.run([*openbell, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_here(*arguments):
    """As `run`, for the installed build. In this process it starts much sooner."""
    argv = mock.patch.object(sys, "argv", ["openbell", *map(str, arguments)])
    status = 0
    with argv, redirect_stdout(io.StringIO()) as output:
        try:
            # By its path, since the loader that pytest gives an installed plugin cannot run it.
            runpy.run_path(find_spec("openbell.__main__").origin, run_name="__main__")
        except SystemExit as stop:
            status = stop.code
    assert not status, f"{arguments} exited with {status}:\n{output.getvalue()}"
    return output.getvalue()


class Endpoints:
    """A running exchange, known by its ports."""

    def __init__(self, ports):
        self.ports = ports

    def text(self, path, body=None):
        """The control API's answer to a GET, or with a body to a POST."""
        connection = HTTPConnection(HOST, self.ports["control"], timeout=TIMEOUT_S)
        try:
            request = ("GET", path) if body is None else ("POST", path, json.dumps(body))
            connection.request(*request)
            response = connection.getresponse()
            answer = response.read().decode()
        finally:
            connection.close()
        assert response.status == 200, f"{path}: {answer}"
        return answer

    def ask(self, path, body=None):
        return json.loads(self.text(path, body))


class Serving(Endpoints):
    """`openbell serve`, once it is ready. Leaving the `with` block kills it."""

    def __init__(self, openbell, *flags, base_port=0):
        command = [*openbell, "serve", "--base-port", *map(str, [base_port, *flags])]
        self._log = tempfile.TemporaryFile("w+")  # noqa: SIM115
        self._process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=self._log, text=True
        )
        banner = ""
        while not banner.endswith("openbell ready\n"):
            line = self._process.stdout.readline()
            assert line, f"the server did not start:\n{self._read_log()}"
            banner += line
        found = re.findall(r"^  (\S+) +\w+://\S+:(\d+)", banner, re.MULTILINE)
        super().__init__({name: int(port) for name, port in found})

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._process.kill()
        self._process.communicate()
        self._log.close()

    def _read_log(self):
        self._log.seek(0)
        return self._log.read()

    def kill(self):
        self._process.kill()
        self._process.wait()

    def stop(self):
        self._process.send_signal(signal.SIGTERM)
        assert self._process.wait(TIMEOUT_S) == 0, self._read_log()
