"""The attributes that `Report` had in release 0.1, which scripts may still read. A new command adds none."""

from collections.abc import Sequence
from typing import Any

from multiq_cli.report.record import Record


class ReleasedNames:
    """Views of a report's `answer` and `drawings`."""

    command: str
    answer: Any
    drawings: Sequence[object]

    @property
    def survey(self) -> Any:
        return self.answer if self.command == "info" else None

    @property
    def mimo(self) -> Any:
        return self.answer if self.command == "mimo" else None

    @property
    def made(self) -> Any:
        return None if isinstance(self.answer, Record) else self.answer

    @property
    def curves(self) -> list[Any]:
        return self._drawings_named("Traced")

    @property
    def responses(self) -> list[Any]:
        return self._drawings_named("Response")

    @property
    def cuts(self) -> list[Any]:
        return self._drawings_named("Cuts")

    @property
    def currents(self) -> list[Any]:
        return self._drawings_named("Current")

    @property
    def trade(self) -> list[tuple[float, float]]:
        return [point for each in self._drawings_named("Trade") for point in each.points]

    @property
    def marks(self) -> list[float]:
        return [each.frequency_hz for each in self._drawings_named("Mark")]

    def _drawings_named(self, kind: str) -> list[Any]:
        """The drawings of a class, by its name, since the commands that own those classes build on this folder."""
        return [each for each in self.drawings if type(each).__name__ == kind]
