"""The attributes that `Report` had in release 0.1, which scripts may still read. A new command adds none."""

from collections.abc import Sequence
from typing import Any

from multiq_cli.analysis.info.result import Survey
from multiq_cli.analysis.result import Cuts, Mark, Traced, Trade
from multiq_cli.arrays.mimo.result import Mimo
from multiq_cli.report.record import Record
from multiq_cli.solvers.solve.result import Current
from multiq_cli.synthesis.design.result import Response


class ReleasedNames:
    """Views of a report's `answer` and `drawings`."""

    answer: Any
    drawings: Sequence[object]

    @property
    def survey(self) -> Survey | None:
        return self.answer if isinstance(self.answer, Survey) else None

    @property
    def mimo(self) -> Mimo | None:
        return self.answer if isinstance(self.answer, Mimo) else None

    @property
    def made(self) -> Any:
        return None if isinstance(self.answer, Record) else self.answer

    @property
    def curves(self) -> list[Traced]:
        return [each for each in self.drawings if isinstance(each, Traced)]

    @property
    def responses(self) -> list[Response]:
        return [each for each in self.drawings if isinstance(each, Response)]

    @property
    def cuts(self) -> list[Cuts]:
        return [each for each in self.drawings if isinstance(each, Cuts)]

    @property
    def currents(self) -> list[Current]:
        return [each for each in self.drawings if isinstance(each, Current)]

    @property
    def trade(self) -> list[tuple[float, float]]:
        return [point for each in self.drawings if isinstance(each, Trade) for point in each.points]

    @property
    def marks(self) -> list[float]:
        return [each.frequency_hz for each in self.drawings if isinstance(each, Mark)]
