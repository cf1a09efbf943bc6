"""What mypy and an editor see of the public names."""

import os
import pickle
import re
import subprocess
import sys

import pytest

import multiq_cli as mq
from multiq_cli.commands import COMMANDS
from tests.support.antennas import PAIR, ROOT
from tests.support.stub import STUB, stub

REFUSED = """
mq.analyze("a.s2p", tarc_maxx=0.2)  # refused
mq.design("a.s1p", parts=object())  # refused
mq.analyze.report("a.s2p", match="best")  # refused
mq.Antenna("a.s2p", port=1)  # refused
mq.analyze("a.s2p").efficiency_worst_db  # refused
mq.design("a.s1p").efficiency_worst_db
mq.check("folder", max_q=3)[0].checks[0].margin
mq.tarc.report("a.s2p")[0].curve.tarc
"""


def test_the_stub_file_is_what_the_options_give():
    assert STUB.read_text(encoding="utf-8") == stub()


@pytest.mark.slow
def test_mypy_accepts_the_manuals_examples_and_refuses_wrong_keywords(here):
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    examples = {page.stem: re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL) for page in pages}
    for name, blocks in (examples | {"wrong": [REFUSED]}).items():
        if blocks:
            (here / f"of_{name}.py").write_text("\n".join(["import multiq_cli as mq", *blocks]), encoding="utf-8")
    options = ["--config-file", ROOT / "pyproject.toml", "--follow-imports=silent", "--cache-dir", ROOT / ".mypy_cache"]
    command = [sys.executable, "-m", "mypy", *options, *here.glob("*.py")]
    printed = subprocess.run(command, env=os.environ | {"MYPYPATH": str(ROOT)}, capture_output=True, text=True).stdout
    lines = (here / "of_wrong.py").read_text().splitlines()
    expected = [("of_wrong.py", str(number)) for number, line in enumerate(lines, 1) if line.endswith("# refused")]
    assert re.findall(r"(\w+\.py):(\d+): error", printed) == expected, printed


@pytest.mark.parametrize("name", COMMANDS)
def test_a_function_and_its_report_can_be_pickled(name):
    function = getattr(mq, name)
    assert pickle.loads(pickle.dumps(function)) is function
    assert pickle.loads(pickle.dumps(function.report)) is function.report


@pytest.mark.parametrize("f0", ["1.e9", "1.GHz", "1.0e9"])
def test_a_frequency_after_the_file_is_no_further_state(f0):
    assert mq.design(PAIR, f0, plot=False).f0_hz == 1e9
