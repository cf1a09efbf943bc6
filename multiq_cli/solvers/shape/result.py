"""The result of `shape`."""

from dataclasses import dataclass

from multiq_cli.solvers.solve.result import Solved


@dataclass(frozen=True, kw_only=True)
class Shaped(Solved):
    """The result for the best shape in a region.

    `pixels` has the rows of each plate that was cut, from the top: # is metal. `q_bound` is that of the whole region.
    """

    COMMAND = "shape"

    pixels: tuple[tuple[str, ...], ...]
    fine_unknowns: int | None
    fine_q_tarc: float | None
    fine_q_rad: float | None
