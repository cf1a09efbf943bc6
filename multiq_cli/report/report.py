"""The report: all that one run of a command has to show and to write."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, overload

from multiq_cli.errors import Failure, Notice
from multiq_cli.report.record import Record
from multiq_cli.report.released import ReleasedNames
from multiq_cli.report.shown import Shown

SCHEMA = 1
UNFINISHED = "not analysed, since the run stopped early."


Kind = TypeVar("Kind", bound=Record, covariant=True)
_Wanted = TypeVar("_Wanted")


@dataclass(frozen=True)
class Report(Sequence[Kind], Shown, ReleasedNames):
    """A sequence of results, with the `errors` of the inputs that gave none.

    answer
        What a command gives in place of results, such as the `Survey` of `info` or the network of `join`, or beside
        them, as the `Explored` of `explore`.
    drawings
        Records that only charts and figures need, such as curves, cuts and currents. A figure picks them by class.
    notes, warnings
        Those that belong to no single result.
    files
        The content of further files to write, by name.
    seconds
        How long each input file took.
    invocation, scale
        The command line that gives this report, and the scale on which its charts show TARC.
    written
        The names of the files that have been written.
    """

    command: str
    results: Sequence[Kind] = ()
    errors: Sequence[Failure] = ()
    answer: Any = None
    drawings: Sequence[object] = field(default=(), repr=False, compare=False)
    notes: Sequence[str] = ()
    warnings: Sequence[Notice] = ()
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    seconds: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)
    invocation: str = field(default="", repr=False)
    scale: str = field(default="linear", repr=False)
    written: Sequence[str] = ()

    @property
    def passed(self) -> bool:
        """Whether every limit of `check` is shown to hold. An error makes it false."""
        if self.errors or not self.results:
            return False
        return all(getattr(result, "passed", False) for result in self.results)

    def results_of(self, kind: type[_Wanted]) -> list[_Wanted]:
        """The results that are of this class."""
        return [result for result in self.results if isinstance(result, kind)]

    def drawings_of(self, kind: type[_Wanted]) -> list[_Wanted]:
        """The drawings that are of this class."""
        return [drawing for drawing in self.drawings if isinstance(drawing, kind)]

    def __str__(self) -> str:
        """The table that the command prints, with the warnings and errors."""
        if self.answer is not None and not isinstance(self.answer, Shown):
            return repr(self)  # a network has no page
        from multiq_cli.report.formats.table import with_messages

        return with_messages(self)

    def __len__(self) -> int:
        return len(self.results)

    @overload
    def __getitem__(self, index: int) -> Kind: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Kind]: ...
    def __getitem__(self, index: int | slice) -> Kind | Sequence[Kind]:
        return self.results[index]


AnyReport = Report[Any]


def report_of(record: Record) -> AnyReport:
    """A report of this one record, with the drawings and notes that it came with, if it has any."""
    report = Report(record.COMMAND) if record.report is None else record.report
    if record.IS_ANSWER:
        return replace(report, answer=record)
    return replace(report, results=[record])
