"""Multiport antenna Q-factor, TARC and bandwidth from S-parameters.

Each command of `multiq` is a function of the same name, and `plot` draws what any of them returns.
The names in `__all__` are public. Each is imported on first use, so that `--help` loads no NumPy.
"""

from multiq_cli.report import shown as _shown

TYPE_CHECKING = False  # not that of `typing`, whose import would delay the guard against an early Ctrl-C

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Interrupted",
    "MultiqError",
    "Notice",
    "PortMatching",
    "Report",
    "Result",
    "SettingError",
    "analyze",
    "bandwidth",
    "batch",
    "check",
    "design",
    "dipoles",
    "info",
    "join",
    "mimo",
    "optimize",
    "plot",
    "qrad",
    "retune",
    "scan",
    "shape",
    "solve",
    "sweep",
    "tarc",
    "view",
]

# A function needs no entry: it is in the study of its own name.
_MODULE_OF_CLASS = {
    "InputError": "errors",
    "Interrupted": "errors",
    "MultiqError": "errors",
    "Notice": "errors",
    "PortMatching": "analysis.result",
    "Report": "report.report",
    "Result": "analysis.result",
    "SettingError": "errors",
    "plot": "api.plotting",
    "analyze": "analysis.analyze.run",
    "tarc": "analysis.tarc.run",
    "bandwidth": "analysis.bandwidth.run",
    "sweep": "analysis.sweep.run",
    "info": "analysis.info.run",
    "design": "synthesis.design.run",
    "retune": "synthesis.retune.run",
    "optimize": "arrays.optimize.run",
    "scan": "arrays.scan.run",
    "mimo": "arrays.mimo.run",
    "batch": "folders.batch.run",
    "check": "folders.check.run",
    "view": "folders.view.run",
    "join": "folders.join.run",
    "qrad": "solvers.qrad.run",
    "dipoles": "solvers.dipoles.run",
    "solve": "solvers.solve.run",
    "shape": "solvers.shape.run",
}

if TYPE_CHECKING:
    from typing import Any

    from multiq_cli.analysis.analyze.run import analyze
    from multiq_cli.analysis.bandwidth.run import bandwidth
    from multiq_cli.analysis.info.run import info
    from multiq_cli.analysis.result import PortMatching, Result
    from multiq_cli.analysis.sweep.run import sweep
    from multiq_cli.analysis.tarc.run import tarc
    from multiq_cli.api.plotting import plot
    from multiq_cli.arrays.mimo.run import mimo
    from multiq_cli.arrays.optimize.run import optimize
    from multiq_cli.arrays.scan.run import scan
    from multiq_cli.errors import InputError, Interrupted, MultiqError, Notice, SettingError
    from multiq_cli.folders.batch.run import batch
    from multiq_cli.folders.check.run import check
    from multiq_cli.folders.join.run import join
    from multiq_cli.folders.view.run import view
    from multiq_cli.report.report import Report
    from multiq_cli.solvers.dipoles.run import dipoles
    from multiq_cli.solvers.qrad.run import qrad
    from multiq_cli.solvers.shape.run import shape
    from multiq_cli.solvers.solve.run import solve
    from multiq_cli.synthesis.design.run import design
    from multiq_cli.synthesis.retune.run import retune
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = _MODULE_OF_CLASS.get(name, f"studies.{name}")
        return getattr(import_module(f"{__name__}.{module}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


# The module and the function behind each method of `Shown`.
_PRESENTERS = {
    "plot": ("api.plotting", "plot"),
    "arrays": ("report.arrays", "arrays_of"),
    "html": ("report.formats.html", "fragment"),
    "text": ("report.formats.table", "with_messages"),
}


def _presenter(job: str) -> "Any":
    from importlib import import_module

    module, function = _PRESENTERS[job]
    return getattr(import_module(f"{__name__}.{module}"), function)


_shown.Shown.presenter = _presenter
