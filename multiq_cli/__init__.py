"""Multiport antenna Q-factor, TARC and bandwidth from S-parameters.

`Antenna` and `MatchedAntenna` are the core. Each command of `multiq` is a function of the same name, and `plot` draws
what any of them returns. The names in `__all__` are public, and `__init__.pyi` has their types.
Each is imported on first use, so that `--help` loads no NumPy.
"""

from importlib import import_module

from multiq_cli.commands import COMMANDS

__version__ = "0.1.0"

# The type that a command returns needs no entry: it is in the `result.py` of its folder.
_NAMES_IN_MODULE = {
    "antenna.model": "Antenna",
    "antenna.matched": "MatchedAntenna",
    "antenna.port_matching": "PortMatching",
    "antenna.worst": "Worst",
    "analysis.result": "CoupledMatching Curve Result Traced",
    "analysis.info.result": "Resonance",
    "api.plotting": "plot",
    "errors": "Failure InputError Interrupted MultiqError Notice SettingError",
    "folders.check.result": "BaselineFigures Check",
    "folders.explore.result": "Effect Explored PredictedDesign RankedDesign",
    "folders.view.result": "Marker ViewedBand",
    "report.report": "Report",
    "synthesis.design.result": "Alternative BandFigures BeamFigures ForBroadside ModePart Part",
    "synthesis.retune.result": "BoardValues Change MeasurementFigures SolderedPart",
}

_MODULE_OF_NAME = {command.result_type: f"{command.folder}.result" for command in COMMANDS.values()}
_MODULE_OF_NAME |= {name: module for module, names in _NAMES_IN_MODULE.items() for name in names.split()}
del _MODULE_OF_NAME["Network"]  # which is that of scikit-rf

__all__ = sorted([*_MODULE_OF_NAME, *COMMANDS])


def __getattr__(name: str) -> object:
    if name in COMMANDS:
        return import_module("multiq_cli.api.functions").public_function(name)
    if name in _MODULE_OF_NAME:
        return getattr(import_module(f"multiq_cli.{_MODULE_OF_NAME[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
