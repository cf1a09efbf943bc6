"""What TARC is called for people: |S11| where it is that, as for one port whose losses it does not count."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from multiq_cli.analysis.result import Result
from multiq_cli.errors import counted
from multiq_cli.report.charts import TARC

_LOSSLESS = 1 - 1e-9


def name_for(ports: Sequence[int], settings: Mapping[str, Any], rad_eff: float = 1) -> str:
    """The name for the `ports` in use, as their file counts them, with the `settings` as a result records them."""
    has_losses = rad_eff < _LOSSLESS or settings["rad_eff"] != 1 or settings["total_eff"] or settings["patterns"]
    if len(ports) != 1 or (has_losses and not settings["ignore_loss"]):
        return TARC
    return reflection_name(*ports)


def reflection_name(port: int) -> str:
    """The name of one port's own reflection, like |S11|."""
    return f"|S{port}{port}|" if port < 10 else f"|S{port},{port}|"


def tarc_name(*results: Result) -> str:
    """The name that suits all these results. The TARC of a design counts the heat in its parts too."""
    if any(result.HAS_PARTS for result in results):
        return TARC
    return shared_name(
        name_for([port.port for port in result.matching], result.settings, result.rad_eff) for result in results
    )


def shared_name(names: Iterable[str]) -> str:
    """The one name that all have, or else TARC, which is never wrong."""
    different = set(names)
    return different.pop() if len(different) == 1 else TARC


def title_of(result: Result) -> str:
    """The file that a result is about. A design for several states counts the others."""
    states = result.settings.get("states", ())
    if len(states) < 2:
        return result.file
    return f"{result.file} and {counted(len(states) - 1, 'other state')}"
