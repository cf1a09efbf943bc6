"""What makes a study a public function: it reads the options, guards the outputs, and writes them."""

import inspect
import os
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Generic, Protocol, TypeVar, overload

from multiq_cli.errors import Interrupted, UnwrittenError
from multiq_cli.output.saving import guard, saved
from multiq_cli.readers.options import read_options
from multiq_cli.readers.source import Input, Source
from multiq_cli.results.records import Result, attached
from multiq_cli.results.report import AnyReport, Report
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.options import items_of, joined
from multiq_cli.settings.outputs import Outputs

Answer = TypeVar("Answer", covariant=True)
_Options = TypeVar("_Options", bound=Outputs)
_Parameter = inspect.Parameter

_MANUAL = """

Each keyword takes the text that the option of the command takes, or numbers in SI units. Nothing is printed,
and no file is written unless one is named. A wrong argument raises `SettingError`, and a bad input `InputError`.
"""


class OfOne(Protocol[Answer]):
    def __call__(self, source: Input, f0: Any = None, feed: Any = None, **options: Any) -> Answer: ...
    def report(self, source: Input, f0: Any = None, feed: Any = None, **options: Any) -> AnyReport: ...


class OfMany(Protocol[Answer]):
    def __call__(self, *sources: "Input | Iterable[Input]", **options: Any) -> Answer: ...
    def report(self, *sources: "Input | Iterable[Input]", **options: Any) -> AnyReport: ...


class study(Generic[Answer]):
    """Turns `work(source, options)`, `work(sources, options)` or `work(options)` into a function of keywords.

    That function returns the part of the work's report that is a `returns`. Its `report` gives the whole, which
    is what the command calls.
    """

    def __init__(self, returns: type[Answer]) -> None:
        self._returns = returns

    @overload
    def __call__(self, work: Callable[[Source, _Options], AnyReport]) -> OfOne[Answer]: ...
    @overload
    def __call__(self, work: Callable[[list[Source], _Options], AnyReport]) -> OfMany[Answer]: ...
    @overload
    def __call__(self, work: Callable[[_Options], AnyReport]) -> OfMany[Answer]: ...
    def __call__(self, work: Callable[..., AnyReport]) -> Any:
        kind, takes = work.__annotations__["options"], next(iter(work.__annotations__))
        leading = {"source": ["source", "f0", *["feed"] * ("feed" in kind.declared())], "sources": [], "options": []}[
            takes
        ]
        is_whole = getattr(self._returns, "__origin__", None) is Report

        def run(arguments: tuple[Any, ...], given: dict[str, Any], single: bool) -> AnyReport:
            if takes != "sources" and (len(arguments) > len(leading) or given.keys() & leading[: len(arguments)]):
                raise TypeError(f"{work.__name__}() got too many arguments. Give each option once, by its keyword.")
            given |= dict(zip(leading, arguments, strict=False))
            sources = [Source.of(given.pop("source", None))] if leading else _sources(arguments)
            options = read_options(kind, given)
            if single and isinstance(options, Settings):
                options.one_case(work.__name__, f"Call it once for each, or call {work.__name__}.report.")
            guard(options, [source.name for source in sources if source.held is None])
            shown: dict[str, Any] = {
                "invocation": _typed(work.__name__, sources, kind, given),
                "scale": options.tarc_scale,
            }
            inputs = [sources] if takes == "sources" else sources[: len(leading)]
            try:
                return saved(replace(work(*inputs, options), **shown), options)
            except Interrupted as stop:
                try:
                    stop.report = saved(replace(stop.report, **shown), options.but(plot=False))
                except UnwrittenError as error:
                    stop.report = error.report
                raise

        def function(*arguments: Any, **given: Any) -> Any:
            whole = run(arguments, given, not is_whole and issubclass(self._returns, Result))
            if is_whole or whole.made is not None:
                return whole if is_whole else whole.made
            return attached(whole.survey or whole.mimo or whole[0], _report=whole)

        _describe(function, work, kind, takes, self._returns)
        vars(function)["report"] = lambda *arguments, **given: run(arguments, given, False)
        return function


def _sources(arguments: Iterable[Any]) -> list[Source]:
    """A network can be iterated too, but is one source. A dict's keys go in front of the names, as in `6,3=FILE`."""
    sources = []
    for each in arguments:
        if isinstance(each, Mapping):
            named = {joined(key, ","): Source.of(item) for key, item in each.items()}
            sources += [replace(source, name=f"{key}={source.name}") for key, source in named.items()]
        else:
            sources += map(Source.of, [each] if hasattr(each, "nports") else items_of(each))
    return sources


def _typed(name: str, sources: list[Source], kind: type[Outputs], given: dict[str, Any]) -> str:
    """The command line that asks for the same."""
    words = ["multiq", name, *(source.name for source in sources)]
    for key, value in given.items():
        option = kind.declared()[key]
        is_texts = option.repeats == "all" and all(isinstance(item, str | os.PathLike) for item in items_of(value))
        values = items_of(value) if is_texts else [joined(value, option.joint or ",")]
        if value is not None and value is not False:
            words += [word for each in values for word in (option.flags[-1], *[str(each)] * bool(option.metavar))]
    return shlex.join(words)


def _describe(function: Any, work: Any, kind: type[Outputs], takes: str, returns: type) -> None:
    """Give the function the signature and the manual that `help` and a notebook show."""
    declared, plain = kind.declared(), _Parameter.POSITIONAL_OR_KEYWORD
    first = {
        "source": [_Parameter("source", plain, annotation=Input)],
        "sources": [_Parameter("sources", _Parameter.VAR_POSITIONAL, annotation=Input)],
    }.get(takes, [])
    kinds: dict[str, Any] = dict.fromkeys(
        [name for name in ("f0", "feed") if name in declared and takes == "source"], plain
    )
    keywords = [
        _Parameter(name, kinds.get(name, _Parameter.KEYWORD_ONLY), default=None, annotation=declared[name].accepts)
        for name in kinds | declared
    ]
    function.__signature__ = inspect.Signature([*first, *keywords], return_annotation=returns)
    function.__annotations__ = {each.name: each.annotation for each in [*first, *keywords]} | {"return": returns}
    function.__name__, function.__qualname__, function.__module__ = work.__name__, work.__name__, work.__module__
    helps = "".join(f"\n{name}\n    {option.help}" for name, option in declared.items())
    function.__doc__ = inspect.cleandoc(work.__doc__ or "") + _MANUAL + helps
