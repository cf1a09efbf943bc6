"""`multiq_cli/__init__.pyi`, written from the commands' options: python -m tests.support.stub"""

import inspect
import re
import subprocess
import sys

import multiq_cli
from multiq_cli.api.functions import signature_of
from multiq_cli.commands import COMMANDS
from tests.support.antennas import ROOT

STUB = ROOT / "multiq_cli/__init__.pyi"

_HEAD = """\
# The types of the public names. `python -m tests.support.stub` writes this file from the commands' options.

import os
from collections.abc import Callable, Iterable
from typing import Any, Literal, ParamSpec, Protocol, TypeAlias, TypeVar

from skrf import Network

from multiq_cli.files.patterns.sets import Patterns
from multiq_cli.files.source import Input
from multiq_cli.solvers.operators.file import Operators
"""

_FUNCTIONS = """
__version__: str

FilePath: TypeAlias = str | os.PathLike[str]
_Keywords = ParamSpec("_Keywords")
_Answer = TypeVar("_Answer", covariant=True)
_Report = TypeVar("_Report", covariant=True)
_Result = TypeVar("_Result", bound=Result)

class _Function(Protocol[_Keywords, _Answer, _Report]):
    def __call__(self, *args: _Keywords.args, **kwargs: _Keywords.kwargs) -> _Answer: ...
    def report(self, *args: _Keywords.args, **kwargs: _Keywords.kwargs) -> _Report: ...

def _of_a_result(function: Callable[_Keywords, _Result]) -> _Function[_Keywords, _Result, Report[_Result]]: ...
def _of_a_report(function: Callable[_Keywords, _Answer]) -> _Function[_Keywords, _Answer, _Answer]: ...
def _of_an_answer(function: Callable[_Keywords, _Answer]) -> _Function[_Keywords, _Answer, Report[Any]]: ...
"""


def stub():
    names = [name for name in multiq_cli.__all__ if name not in COMMANDS]
    imports = [f"from {getattr(multiq_cli, name).__module__} import {name}" for name in names]
    text = "\n".join([_HEAD, *imports, f"__all__ = {multiq_cli.__all__!r}", _FUNCTIONS, *map(_function, COMMANDS)])
    return _in_the_projects_style(text)


def _function(name):
    command = COMMANDS[name]
    if command.returns.startswith("Report"):
        decorator = "_of_a_report"
    elif issubclass(getattr(multiq_cli, command.returns, object), multiq_cli.Result):
        decorator = "_of_a_result"
    else:
        decorator = "_of_an_answer"
    signature = re.sub(r"""(: |-> )(['"])(.*?)\2""", r"\1\3", str(signature_of(command)))  # without the quotes
    return f'@{decorator}\ndef {name}{signature}:\n    """{inspect.getdoc(command.run).splitlines()[0]}"""\n'


def _in_the_projects_style(text):
    for job in (["check", "--quiet", "--fix", "--select", "I,RUF022"], ["format"]):
        command = [sys.executable, "-m", "ruff", *job, "--stdin-filename", str(STUB), "-"]
        text = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=True, cwd=ROOT).stdout
    return text


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8")
