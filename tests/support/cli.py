"""Running the command, inside the test's process or in one of its own."""

import json
import os
import signal
import subprocess
import sys

from click.testing import CliRunner

from multiq_cli.cli.main import main
from tests.support.antennas import ROOT

COMMAND = [sys.executable, "-m", "multiq_cli"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}


def multiq(*arguments, code=0, stdin=None):
    """Run it, and insist on this exit code unless `code` is None. An exception fails the test."""
    arguments = list(map(str, arguments))
    run = CliRunner(env={"COLUMNS": "80"}).invoke(main, arguments, stdin, catch_exceptions=False, prog_name="multiq")
    assert code in (None, run.exit_code), run.output
    return run


def envelope(*arguments, code=0):
    def refuse(constant):
        raise AssertionError(f"{constant} in JSON")

    return json.loads(multiq(*arguments, "--format", "json", code=code).stdout, parse_constant=refuse)


def results(*arguments, code=0):
    return envelope(*arguments, code=code)["results"]


def result(*arguments, code=0):
    (only,) = results(*arguments, code=code)
    return only


def process(*arguments, env=None, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, env=ENVIRONMENT | (env or {}), capture_output=True, timeout=300, **options)


def heed_ctrl_c():
    """A `preexec_fn` for a command that gets SIGINT, which the children of a background job would ignore."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def feed_of(found):
    return [complex(*pair) for pair in found["feed"]]
