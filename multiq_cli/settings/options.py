"""How an option is declared. That one declaration gives its flag, its keyword, its config key and its help."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cache
from typing import Any, ClassVar, Generic, Literal, NoReturn, Self, TypeVar, cast, overload

from multiq_cli.errors import SettingError, naming, quoted

Value = TypeVar("Value")
Default = TypeVar("Default")
Choice = TypeVar("Choice", bound=str)


@dataclass
class Option(Generic[Value, Default]):
    """A class attribute of `Options`, which reads as the parsed value or else as the `default`.

    `parse` gets text, with a list's items joined by `joint`, or the value as it came if it is `raw`. One that
    `repeats` gets each item and gives a tuple. `usual` is the default in words; no `metavar` makes a switch.
    """

    parse: Callable[[Any], Value]
    default: Default
    metavar: str | None
    meaning: str
    usual: str = ""
    _: KW_ONLY
    flags: tuple[str, ...] = ()
    joint: str | None = None
    raw: bool = False
    repeats: Literal["last", "all", "never"] = "last"
    file: Literal["input", "output"] | None = None

    def __set_name__(self, owner: type, name: str) -> None:
        self.flags = self.flags or (f"--{name.replace('_', '-')}",)

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type) -> Value | Default: ...
    def __get__(self, instance: object, owner: type) -> object:
        return self if instance is None else self.default

    @property
    def help(self) -> str:
        return self.meaning + " Repeatable." * (self.repeats == "all") + f" Default: {self.usual}." * bool(self.usual)

    @property
    def accepts(self) -> Any:
        """The type of the keyword."""
        if not self.metavar or self.file:
            return (str | os.PathLike[str] | None) if self.file else bool | None
        one = str if self.metavar.startswith("[") else str | float
        return (one | Iterable[Any] | None) if self.raw or self.joint else one | None

    def usually(self, default: Default | Value, usual: str) -> Self:
        """The same option with another default."""
        return replace(self, default=cast(Default, default), usual=usual)

    def meaning_here(self, meaning: str) -> Self:
        return replace(self, meaning=meaning)

    def parsed(self, value: Any) -> Value:
        with naming(self.flags[-1]):
            return self.parse(value if self.raw else joined(value, self.joint))


class Options:
    """Frozen values of the options that a subclass declares, less those that it is `WITHOUT`."""

    WITHOUT: ClassVar[tuple[str, ...]] = ()

    def __init__(self, **given: Any) -> None:
        vars(self).update(given)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("options are frozen; use but()")

    @classmethod
    @cache
    def declared(cls) -> dict[str, Option[Any, Any]]:
        """The options by keyword, a command's own before those that it shares."""
        names = [name for kind in cls.__mro__ for name, each in vars(kind).items() if isinstance(each, Option)]
        return {name: getattr(cls, name) for name in names if name not in cls.WITHOUT}

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        """Each value through its option's parser. It may be text as typed, a number or a list; None is not given."""
        declared = cls.declared()
        if unknown := [name for name in given if name not in declared]:
            raise SettingError(f"there is no setting {quoted(unknown[0])}. Choose from {', '.join(declared)}.")
        return {name: declared[name].parsed(value) for name, value in given.items() if value is not None}

    def but(self, **changes: Any) -> Self:
        return type(self)(**vars(self) | changes)

    def given(self, name: str) -> bool:
        return name in vars(self)

    def check(self) -> None:
        """Refuse values that contradict each other."""

    def files(self, role: Literal["input", "output"]) -> list[str]:
        """The files that these options name."""
        values = [getattr(self, name) for name, option in self.declared().items() if option.file == role]
        return [name for value in values for name in items_of(value) if isinstance(name, str)]


def choice(choices: tuple[Choice, ...], default: Default, meaning: str, usual: str = "") -> Option[Choice, Default]:
    def parse(text: str) -> Choice:
        if found := [each for each in choices if each.lower() == text.lower()]:
            return found[0]
        raise SettingError(f"{quoted(text)} is not one of {', '.join(choices)}.")

    return Option(parse, default, f"[{'|'.join(choices)}]", meaning, usual or str(default or ""))


def whole(lowest: int, highest: float, default: Default, meaning: str, usual: str = "") -> Option[int, Default]:
    def parse(text: str) -> int:
        digits = text.strip().removeprefix("+").replace("_", "")
        if digits.isdecimal() and len(digits) < 100 and lowest <= int(digits) <= highest:
            return int(digits)
        raise SettingError(
            f"{quoted(text)} is not a whole number from {lowest} to {highest}.".replace(" to inf", " up")
        )

    return Option(parse, default, "N", meaning, usual or str(default))


def switch(meaning: str) -> Option[bool, bool]:
    def parse(value: Any) -> bool:
        if not isinstance(value, bool):
            raise SettingError(f"{quoted(str(value))} is not true or false. Write one of them, without quotes.")
        return value

    return Option(parse, False, None, meaning, raw=True)


def path(role: Literal["input", "output"], meaning: str, **details: Any) -> Option[str, None]:
    return Option(str, None, "FILE", meaning, file=role, **details)


def repeated(parse: Callable[[str], Value]) -> Callable[[Any], tuple[Value, ...]]:
    """The parser of a raw option that takes one value or a list of them."""

    def each(value: Any) -> tuple[Value, ...]:
        if not (items := items_of(value)):
            raise SettingError("the list is empty. Give a value, or leave the option out.")
        return tuple(parse(joined(item)) for item in items)

    return each


def is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def items_of(value: Any) -> list[Any]:
    """The items of a list, or one value as a list."""
    return list(value) if is_list(value) else [value]


def joined(value: Any, joint: str | None = None) -> str:
    """A number or a list as the text that the command line would give."""
    if is_list(value) and joint is None:
        raise SettingError("a list was given where one value belongs.")
    return (joint or "").join(map(str, items_of(value)))


@dataclass(frozen=True)
class Unread:
    """Stands for the content of a file, until `readers` puts that in its place.

    `otherwise` is the error for a name that was more likely meant as a value, if there is no such file.
    """

    kind: type
    name: str
    otherwise: str = ""


def unread(kind: type[Value], name: str, otherwise: str = "") -> Value:
    return cast(Value, Unread(kind, name, otherwise))
