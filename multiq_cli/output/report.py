"""All that one command has to show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from multiq_cli.studies.result import Failure, Result, Traced

if TYPE_CHECKING:
    from multiq_cli.studies.survey import Survey


@dataclass(frozen=True)
class Report:
    """`curves` are for drawing alone, and `mark` is a frequency to point out among them."""

    command: str
    results: Sequence[Result] = ()
    errors: Sequence[Failure] = ()
    survey: "Survey | None" = None
    curves: Sequence[Traced] = ()
    mark: float | None = None
