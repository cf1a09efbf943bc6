"""The commands. A new one is a folder, and a line here.

Its folder has `options.py` with the class `<Name>Options`, and `run.py` with the function of its name, which takes the
inputs and the options and gives a `Report`. It may have `page.py` with `<Name>Page`, `figure.py` with `<Name>Figure`,
and `result.py` with the type that it returns. Each is imported when it is needed, so that `--help` loads no NumPy.
"""

from importlib import import_module
from importlib.util import find_spec

TYPE_CHECKING = False  # not that of `typing`, whose import would delay the guard against an early Ctrl-C
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Literal

    from multiq_cli.report.report import AnyReport
    from multiq_cli.settings.outputs import Outputs


class Command:
    """A command in its `folder`. `inputs` and `returns` say how its function in Python is called, and what it gives."""

    def __init__(
        self, folder: str, inputs: "Literal['none', 'one', 'states', 'many', 'measurements']", returns: str
    ) -> None:
        self.folder = folder
        self.name = folder.rpartition(".")[2]
        self.inputs = inputs
        self.returns = returns
        self.result_type = returns.removeprefix("Report[").removesuffix("]")

    @property
    def options(self) -> "type[Outputs]":
        options: type[Outputs] = self.part("options")
        return options

    @property
    def run(self) -> "Callable[..., AnyReport]":
        run: Callable[..., AnyReport] = getattr(import_module(f"multiq_cli.{self.folder}.run"), self.name)
        return run

    def part(self, module: str) -> "Any":
        """The class in one of its modules, such as `AnalyzePage` in `page`, or None if it has no such module."""
        path = f"multiq_cli.{self.folder}.{module}"
        if not find_spec(path):
            return None
        return getattr(import_module(path), self.name.title() + module.title())


BY_JOB = {
    "Look at an antenna": [
        Command("folders.view", "many", "Report[Viewed]"),
        Command("analysis.info", "one", "Survey"),
        Command("arrays.mimo", "one", "Mimo"),
    ],
    "Find its Q and bandwidth": [
        Command("analysis.analyze", "one", "Result"),
        Command("analysis.tarc", "one", "Traced"),
        Command("analysis.bandwidth", "one", "Report[Bounded]"),
        Command("analysis.sweep", "one", "Report[Result]"),
    ],
    "Match it": [
        Command("synthesis.design", "states", "Designed"),
        Command("synthesis.retune", "measurements", "Retuned"),
    ],
    "Feed an array": [
        Command("arrays.optimize", "one", "Optimized"),
        Command("arrays.scan", "one", "Report[Scanned]"),
    ],
    "Handle many files": [
        Command("folders.batch", "many", "Report[Result]"),
        Command("folders.check", "many", "Report[Checked]"),
        Command("folders.explore", "many", "Report[Result]"),
        Command("folders.join", "many", "Network"),
    ],
    "Simulate": [
        Command("solvers.dipoles", "none", "Simulated"),
        Command("solvers.solve", "one", "Solved"),
        Command("solvers.shape", "one", "Shaped"),
        Command("solvers.qrad", "one", "Result"),
    ],
}

COMMANDS = {command.name: command for commands in BY_JOB.values() for command in commands}
