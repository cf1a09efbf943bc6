"""All that one command has to show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar, overload

from multiq_cli.errors import Notice
from multiq_cli.results.mimo import Mimo
from multiq_cli.results.notebook import Shown
from multiq_cli.results.records import Checked, Cuts, Failure, Response, Result, Traced
from multiq_cli.results.surfaces import Current
from multiq_cli.results.survey import Survey

Kind = TypeVar("Kind", bound=Result, covariant=True)
_Wanted = TypeVar("_Wanted", bound=Result)


@dataclass(frozen=True)
class Report(Sequence[Kind], Shown):
    """A sequence of results, with the `errors` of the inputs that gave none.

    The rest serves the outputs. To draw, there are `curves` with their `marks`, a design's `responses`, the `cuts`
    of beams, the `currents` on surfaces, and the `trade` of realized gain against bandwidth. `notes` and `warnings`
    belong to no result. `seconds` is what each file took, `files` the content of further ones, `made` what stands in
    place of results, and `written` the names of the files that were. `invocation` is the command line, and `scale`
    that of TARC.
    """

    command: str
    results: Sequence[Kind] = ()
    errors: Sequence[Failure] = ()
    survey: Survey | None = None
    mimo: Mimo | None = None
    curves: Sequence[Traced] = field(default=(), repr=False)
    responses: Sequence[Response] = field(default=(), repr=False)
    cuts: Sequence[Cuts] = field(default=(), repr=False)
    currents: Sequence[Current] = field(default=(), repr=False, compare=False)
    trade: Sequence[tuple[float, float]] = field(default=(), repr=False)
    marks: Sequence[float] = field(default=(), repr=False)
    notes: Sequence[str] = ()
    warnings: Sequence[Notice] = ()
    seconds: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    made: Any = field(default=None, repr=False)
    invocation: str = field(default="", repr=False)
    scale: str = field(default="linear", repr=False)
    written: Sequence[str] = ()

    @property
    def passed(self) -> bool:
        """Whether every limit of `check` is shown to hold. An error makes it false."""
        if self.errors or not self.results:
            return False
        return all(isinstance(result, Checked) and result.passed for result in self.results)

    def results_of(self, kind: type[_Wanted]) -> list[_Wanted]:
        """The results that are of this class."""
        return [result for result in self.results if isinstance(result, kind)]

    def __len__(self) -> int:
        return len(self.results)

    @overload
    def __getitem__(self, index: int) -> Kind: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Kind]: ...
    def __getitem__(self, index: int | slice) -> Kind | Sequence[Kind]:
        return self.results[index]


AnyReport = Report[Result]
