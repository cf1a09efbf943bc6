"""The base class of the records that the public functions return."""

from dataclasses import InitVar, dataclass
from typing import TYPE_CHECKING

from multiq_cli.results.notebook import Shown

if TYPE_CHECKING:
    from multiq_cli.results.report import AnyReport


@dataclass(frozen=True, kw_only=True)
class Record(Shown):
    """A frozen record whose fields are plain values, as in its JSON.

    What is no plain value is declared as an `InitVar` and kept as an attribute. `dataclasses.replace` then passes it
    on, while `dataclasses.asdict` and `==` leave it out.

    A record that a function returns on its own has the `report` that it came in, with the curves that `plot` draws.
    """

    report: InitVar["AnyReport | None"] = None

    def __post_init__(self, report: "AnyReport | None") -> None:
        object.__setattr__(self, "report", report)
