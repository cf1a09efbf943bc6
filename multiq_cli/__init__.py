"""Multiport antenna Q-factor, TARC and bandwidth from S-parameters.

Each command of `multiq` is a function of the same name, and `plot` draws what any of them returns.
The names in `__all__` are public. Each is imported on first use, so that `--help` loads no NumPy.
"""

from multiq_cli.results import shown as _shown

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
    "PortMatching": "results.records",
    "Report": "results.report",
    "Result": "results.records",
    "SettingError": "errors",
}

if TYPE_CHECKING:
    from typing import Any

    from multiq_cli.errors import InputError, Interrupted, MultiqError, Notice, SettingError
    from multiq_cli.results.records import PortMatching, Result
    from multiq_cli.results.report import Report
    from multiq_cli.studies.analyze import analyze
    from multiq_cli.studies.bandwidth import bandwidth
    from multiq_cli.studies.batch import batch
    from multiq_cli.studies.check import check
    from multiq_cli.studies.design import design
    from multiq_cli.studies.dipoles import dipoles
    from multiq_cli.studies.info import info
    from multiq_cli.studies.join import join
    from multiq_cli.studies.mimo import mimo
    from multiq_cli.studies.optimize import optimize
    from multiq_cli.studies.plot import plot
    from multiq_cli.studies.qrad import qrad
    from multiq_cli.studies.retune import retune
    from multiq_cli.studies.scan import scan
    from multiq_cli.studies.shape import shape
    from multiq_cli.studies.solve import solve
    from multiq_cli.studies.sweep import sweep
    from multiq_cli.studies.tarc import tarc
    from multiq_cli.studies.view import view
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
    "plot": ("studies.plot", "plot"),
    "arrays": ("output.arrays", "arrays_of"),
    "html": ("output.formats.html", "fragment"),
    "text": ("output.formats.table", "with_messages"),
}


def _presenter(job: str) -> "Any":
    from importlib import import_module

    module, function = _PRESENTERS[job]
    return getattr(import_module(f"{__name__}.{module}"), function)


_shown.Shown.presenter = _presenter
