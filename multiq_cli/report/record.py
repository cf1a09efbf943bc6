"""The base class of the records that the public functions return."""

import math
from dataclasses import InitVar, dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, SupportsFloat, TypeVar

from multiq_cli.decibels import power_db
from multiq_cli.report.printing import as_listing, on_one_line
from multiq_cli.report.shown import Shown

Pairs = tuple[tuple[float, float], ...]
"""Complex numbers as their real and imaginary parts."""


_Value = TypeVar("_Value")

if TYPE_CHECKING:
    from multiq_cli.report.report import AnyReport

    Carried = Annotated[_Value, "no field"]  # a type checker takes an InitVar for no attribute at all
else:
    Carried = InitVar


@dataclass(frozen=True, kw_only=True)
class Record(Shown):
    """A frozen record whose fields are plain values, as in its JSON.

    An attribute that is no plain value is declared as `Carried`. It is no field, so `dataclasses.asdict` and `==`
    leave it out, but `dataclasses.replace` passes it on.

    A record that a function returns on its own carries the `report` that it came in, with what `plot` draws.
    Without one, it is shown by the page of its `COMMAND`, as one of the results or else as the answer.
    """

    COMMAND: ClassVar[str]
    IS_ANSWER: ClassVar[bool] = False

    report: Carried["AnyReport | None"] = None

    def __init_subclass__(cls) -> None:
        cls.__repr__ = Record.__repr__  # type: ignore[method-assign]  # or `dataclass` would write one with every field

    def __repr__(self) -> str:
        return on_one_line(self)

    def __str__(self) -> str:
        return as_listing(self)

    def __post_init__(self, *carried: object) -> None:
        names = [name for name, declared in self.__dataclass_fields__.items() if isinstance(declared.type, InitVar)]
        for name, value in zip(names, carried, strict=True):
            object.__setattr__(self, name, value)


def defined(value: SupportsFloat) -> float | None:
    """A plain float, or None for NaN and infinity."""
    return float(value) if math.isfinite(value) else None


def pairs(values: Any) -> Pairs:
    """Complex numbers as plain pairs. Adding 0.0 turns -0.0 into 0.0."""
    return tuple((float(value.real) + 0.0, float(value.imag) + 0.0) for value in values)


def defined_db(ratio: float) -> float | None:
    """A ratio of powers in dB, or None where it has no such value."""
    return defined(power_db(ratio))
