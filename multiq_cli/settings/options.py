"""How an option is declared. That one declaration gives its flag, its keyword, its config key and its help."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cache
from typing import Any, ClassVar, Generic, Literal, NoReturn, Self, TypeVar, cast, overload

from multiq_cli.errors import SettingError, naming, quoted
from multiq_cli.settings.networks import FileOrNetwork, file_or_network, is_network, is_network_set

Value = TypeVar("Value")
Default = TypeVar("Default")
Choice = TypeVar("Choice", bound=str)

_MOST_DIGITS = 99  # of a whole number; Python refuses to convert thousands


@dataclass
class Option(Generic[Value, Default]):
    """One option, declared as a class attribute of `Options`. On an instance it reads as its value or its default.

    parse
        Gives the value, or raises SettingError. It gets text, unless the option is `raw`.
    metavar
        The value's name in the help. A switch has None.
    meaning, usual
        The help: what the option means, and its default in words.
    flags
        Its names on the command line. By default there is one, made from the attribute's name.
    joint
        What joins the items of a list from Python or TOML into the text to parse. With None, a list is refused.
    raw
        `parse` gets the value as it came: text, a number or a list.
    repeats
        Whether a repeated flag keeps the last value, keeps all of them, or is refused.
    file
        The value names a file that is read or written.
    takes
        What else its keyword takes in Python, as an annotation.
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
    takes: str = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.flags = self.flags or (f"--{name.replace('_', '-')}",)

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type) -> Value | Default: ...
    def __get__(self, instance: object, owner: type) -> object:
        return self if instance is None else self.default

    @property
    def flag(self) -> str:
        """The long flag, by which messages name the option."""
        return self.flags[-1]

    @property
    def is_switch(self) -> bool:
        return not self.metavar

    @property
    def choices(self) -> list[str]:
        """The words that the option takes, if it takes no others."""
        if self.metavar and self.metavar.startswith("["):
            return self.metavar.strip("[]").split("|")
        return []

    @property
    def help(self) -> str:
        sentences = [self.meaning]
        if self.repeats == "all":
            sentences.append("Repeatable.")
        if self.usual:
            sentences.append(f"Default: {self.usual}.")
        return " ".join(sentences)

    @property
    def annotation(self) -> str:
        """The type of the option's keyword in Python, as the stub file has it."""
        if self.is_switch:
            kinds = ["bool"]
        elif self.choices:
            kinds = [f"Literal[{', '.join(map(repr, self.choices))}]"]
        elif self.file:
            kinds = ["FilePath"]
        elif self.metavar == "N":
            kinds = ["str", "int"]
        elif self.raw or self.joint:
            kinds = ["str", "float", "Iterable[Any]"]
        else:
            kinds = ["str", "float"]
        if self.takes:
            kinds.append(self.takes)
        return " | ".join([*kinds, "None"])

    def usually(self, default: Default | Value, usual: str) -> Self:
        """A copy of this option with another default."""
        return replace(self, default=cast(Default, default), usual=usual)

    def meaning_here(self, meaning: str) -> Self:
        """A copy of this option with another help text."""
        return replace(self, meaning=meaning)

    def parsed(self, value: Any) -> Value:
        """The option's value from what the user gave. An error names the flag."""
        with naming(self.flag):
            _refuse_huge_integers(value)
            if self.raw:
                return self.parse(value)
            return self.parse(joined(value, self.joint))


def _refuse_huge_integers(value: Any) -> None:
    """Refuse an integer that no float can hold. TOML and Python allow any size, even one too long to print."""
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        digits = math.floor(math.log10(abs(value))) + 1
        raise SettingError(f"a number of about {digits} digits is too large. Correct it.")
    if isinstance(value, Mapping):
        value = [*value.keys(), *value.values()]
    if isinstance(value, list | tuple):
        for item in value:
            _refuse_huge_integers(item)


@dataclass(frozen=True, kw_only=True)
class Help:
    """What `--help` says of a command.

    operand
        Its inputs. Brackets make them optional, and three dots allow any number.
    groups
        Its own flags under titles. They come before the shared groups, and may take a flag from those.
    also_called
        Words that a newcomer may type for its name.
    """

    operand: str
    summary: str
    examples: Sequence[str]
    groups: Mapping[str, str] = field(default_factory=dict)
    also_called: str = ""


class Options:
    """Frozen values of the options that a subclass declares or inherits, less those that it is `WITHOUT`."""

    WITHOUT: ClassVar[tuple[str, ...]] = ()

    def __init__(self, **given: Any) -> None:
        vars(self).update(given)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("options are frozen; use but()")

    @classmethod
    @cache
    def declared(cls) -> dict[str, Option[Any, Any]]:
        """The options by keyword, a command's own before those that it shares."""
        options = {}
        for base in cls.__mro__:
            for name, attribute in vars(base).items():
                if isinstance(attribute, Option) and name not in cls.WITHOUT:
                    options[name] = getattr(cls, name)  # which a subclass may have declared anew
        return options

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        """Each value through its option's parser. It may be text as typed, a number or a list; None is not given."""
        declared = cls.declared()
        for name in given:
            if name not in declared:
                raise SettingError(f"there is no setting {quoted(name)}. Choose from {', '.join(declared)}.")
        return {name: declared[name].parsed(value) for name, value in given.items() if value is not None}

    def but(self, **changes: Any) -> Self:
        """A copy with these parsed values in place of its own."""
        return type(self)(**vars(self) | changes)

    def given(self, name: str) -> bool:
        """Whether the option was set, and not left at its default."""
        return name in vars(self)

    def check(self) -> None:
        """Refuse values that contradict each other."""

    def idle(self) -> Iterator[tuple[str, str]]:
        """The options that would have no effect in this run, each with what it lacks, like `without --bom`."""
        yield from ()

    def notes_on_idle(self) -> list[str]:
        declared = self.declared()
        return [f"{declared[name].flag} has no effect {why}." for name, why in self.idle() if self.given(name)]

    def files(self, role: Literal["input", "output"]) -> list[str]:
        """The files that these options name."""
        names = []
        for keyword, option in self.declared().items():
            if option.file == role:
                values = items_of(getattr(self, keyword))
                names += [value for value in values if isinstance(value, str)]
        return names


def choice(choices: tuple[Choice, ...], default: Default, meaning: str, usual: str = "") -> Option[Choice, Default]:
    """An option that takes one of these words, in upper or lower case."""

    def parse(text: str) -> Choice:
        for word in choices:
            if word.lower() == text.lower():
                return word
        raise SettingError(f"{quoted(text)} is not one of {', '.join(choices)}.")

    if default and not usual:
        usual = str(default)
    return Option(parse, default, f"[{'|'.join(choices)}]", meaning, usual)


def whole(lowest: int, highest: float, default: Default, meaning: str, usual: str = "") -> Option[int, Default]:
    """An option that takes a whole number from `lowest` to `highest`, which may be infinite."""
    allowed = f"from {lowest} up" if math.isinf(highest) else f"from {lowest} to {highest}"

    def parse(text: str) -> int:
        digits = text.strip().removeprefix("+").replace("_", "")
        if digits.isdecimal() and len(digits) <= _MOST_DIGITS and lowest <= int(digits) <= highest:
            return int(digits)
        raise SettingError(f"{quoted(text)} is not a whole number {allowed}.")

    return Option(parse, default, "N", meaning, usual or str(default))


def switch(meaning: str) -> Option[bool, bool]:
    """An option that is off unless its flag is given."""

    def parse(value: Any) -> bool:
        if not isinstance(value, bool):
            raise SettingError(f"{quoted(str(value))} is not true or false. Write one of them, without quotes.")
        return value

    return Option(parse, False, None, meaning, raw=True)


def path(role: Literal["input", "output"], meaning: str, **details: Any) -> Option[str, None]:
    """An option that names a file to read or to write."""
    return Option(str, None, "FILE", meaning, file=role, **details)


def network_path(meaning: str) -> Option[FileOrNetwork, None]:
    """An option that names the file of a network. From Python it takes the network itself too."""
    return Option(file_or_network, None, "FILE", meaning, raw=True, file="input", takes="Network")


def files_or_networks(value: Any) -> tuple[FileOrNetwork, ...]:
    """The parser of a raw option that takes paths and networks: one, a list, or a dict of networks by name."""
    if isinstance(value, Mapping):
        items = tuple(file_or_network(item, str(name)) for name, item in value.items())
    else:
        items = tuple(map(file_or_network, items_of(value)))
    if not items:
        raise SettingError("the list is empty. Give a value, or leave the option out.")
    return items


def repeated(parse: Callable[[str], Value]) -> Callable[[Any], tuple[Value, ...]]:
    """The parser of a raw option that takes one value or a list of them."""

    def parse_each(value: Any) -> tuple[Value, ...]:
        items = items_of(value)
        if not items:
            raise SettingError("the list is empty. Give a value, or leave the option out.")
        return tuple(parse(joined(item)) for item in items)

    return parse_each


def assignments(mapping: Mapping[Any, Any]) -> list[tuple[str, Any]]:
    """The items of a dict, with keys as the command line has them. Tuples and nested keys are joined by `:`."""
    items = []
    for key, item in mapping.items():
        if isinstance(item, Mapping):
            items += [(f"{key}:{inner_key}", inner) for inner_key, inner in assignments(item)]
        else:
            items.append((joined(key, ":"), item))
    return items


def is_list(value: Any) -> bool:
    """Whether `value` holds several items. A text does not, nor a network, nor an array without dimensions."""
    if isinstance(value, str | bytes) or not isinstance(value, Iterable) or is_network(value):
        return False
    return getattr(value, "ndim", 1) > 0


def items_of(value: Any) -> list[Any]:
    """The items of a list, or one value as a list."""
    if is_network_set(value):
        return list(value.ntwk_set)
    return list(value) if is_list(value) else [value]


def joined(value: Any, joint: str | None = None) -> str:
    """A number or a list as the text that the command line would give."""
    if is_network(value):
        raise SettingError("a network was given where a number, a word or a path belongs.")
    if is_list(value) and joint is None:
        raise SettingError("a list was given where one value belongs.")
    return (joint or "").join(map(str, items_of(value)))


@dataclass(frozen=True)
class Unread:
    """A placeholder for the content of a file, which `readers` will read as a value of the type `kind`.

    If there is no such file, and the name was more likely meant as a value, the error is `otherwise`.
    """

    kind: type
    name: str
    otherwise: str = ""


def unread(kind: type[Value], name: str, otherwise: str = "") -> Value:
    """An `Unread` that has the type of the value which will take its place."""
    return cast(Value, Unread(kind, name, otherwise))
