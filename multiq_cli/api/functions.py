"""The decorators that make a study a public function, which reads the options, guards the outputs and writes them.

A study is a function from its inputs and its options to a report. Its decorator says how many inputs it takes:

    @study(Result)                   def analyze(source: Source, options: AnalyzeOptions)
    @study_of_states(Designed)       def design(sources: list[Source], options: DesignOptions)
    @study_of_many(Report[Result])   def batch(sources: list[Source], options: BatchOptions)
    @study_of_measurements(Retuned)  def retune(sources: list[Source], options: RetuneOptions)
    @study_of_none(Simulated)        def dipoles(options: DipolesOptions)

The public function takes each option of the annotated class as a keyword. It returns the part of the report that has
the type given to the decorator. Its attribute `report` returns the whole report. The errors of both name keywords.
The command calls `for_the_shell`, which is `report` with errors that name flags.
"""

import inspect
import os
import re
import shlex
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from inspect import Parameter
from typing import Any, Protocol, TypeVar, get_origin

from multiq_cli.analysis.result import Failure, Result
from multiq_cli.api.keywords import with_keywords
from multiq_cli.errors import InputError, Interrupted, MultiqError, UnwrittenError
from multiq_cli.files.options import read_options
from multiq_cli.files.source import Input, Source
from multiq_cli.report.answers import with_own_curves
from multiq_cli.report.record import Record
from multiq_cli.report.report import AnyReport, Report
from multiq_cli.report.saving import guard, saved
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.networks import is_network, name_of
from multiq_cli.settings.options import Option, assignments, is_list, items_of, joined
from multiq_cli.settings.outputs import Outputs

Answer = TypeVar("Answer", covariant=True)

Arguments = tuple[Any, ...]
Keywords = dict[str, Any]

_ENDING = re.compile(r"\.[A-Za-z]\w*$")  # of a file's name, which no frequency has

_MANUAL = """

Each keyword takes the text that the option of the command takes, or numbers in SI units. Nothing is printed,
and no file is written unless one is named. A wrong argument raises `SettingError`, and a bad input `InputError`.
"""


class OfOne(Protocol[Answer]):
    """The type of a public function of one input."""

    def __call__(self, source: Input, f0: Any = None, feed: Any = None, **options: Any) -> Answer: ...
    def report(self, source: Input, f0: Any = None, feed: Any = None, **options: Any) -> AnyReport: ...


class OfStates(Protocol[Answer]):
    """The type of a public function of one antenna, in one state or in several."""

    def __call__(self, source: "Input | Iterable[Input]", *more: Any, **options: Any) -> Answer: ...
    def report(self, source: "Input | Iterable[Input]", *more: Any, **options: Any) -> AnyReport: ...


class OfMany(Protocol[Answer]):
    """The type of a public function of any number of inputs."""

    def __call__(self, *sources: "Input | Iterable[Input]", **options: Any) -> Answer: ...
    def report(self, *sources: "Input | Iterable[Input]", **options: Any) -> AnyReport: ...


class OfMeasurements(Protocol[Answer]):
    """The type of a public function of measurements, each with the parts that were on the board."""

    def __call__(self, *sources: Any, **options: Any) -> Answer: ...
    def report(self, *sources: Any, **options: Any) -> AnyReport: ...


class OfNone(Protocol[Answer]):
    """The type of a public function without an input."""

    def __call__(self, **options: Any) -> Answer: ...
    def report(self, **options: Any) -> AnyReport: ...


def study(returns: type[Answer]) -> Callable[[Callable[[Source, Any], AnyReport]], OfOne[Answer]]:
    """Make `work(source, options)` public as `name(source, f0, feed, **options)`."""
    return lambda work: _StudyOfOne(work, returns).public_function()


def study_of_states(returns: type[Answer]) -> Callable[[Callable[[list[Source], Any], AnyReport]], OfStates[Answer]]:
    """Make `work(sources, options)` public as `name(source, f0, feed, **options)`, where `source` may be several."""
    return lambda work: _StudyOfStates(work, returns).public_function()


def study_of_many(returns: type[Answer]) -> Callable[[Callable[[list[Source], Any], AnyReport]], OfMany[Answer]]:
    """Make `work(sources, options)` public as `name(*sources, **options)`."""
    return lambda work: _StudyOfMany(work, returns).public_function()


def study_of_measurements(
    returns: type[Answer],
) -> Callable[[Callable[[list[Source], Any], AnyReport]], OfMeasurements[Answer]]:
    """Make `work(sources, options)` public as `name(*sources, **options)`. Each is named `FILE=VALUES`."""
    return lambda work: _StudyOfMeasurements(work, returns).public_function()


def study_of_none(returns: type[Answer]) -> Callable[[Callable[[Any], AnyReport]], OfNone[Answer]]:
    """Make `work(options)` public as `name(**options)`."""
    return lambda work: _StudyOfNone(work, returns).public_function()


class _Study(ABC):
    """The steps around a study's own work. A subclass says how the inputs are passed."""

    def __init__(self, work: Callable[..., AnyReport], returns: type) -> None:
        self.work = work
        self.returns = returns
        self.name = work.__name__
        *_, last_parameter = inspect.signature(work).parameters.values()
        self.options_class: type[Outputs] = last_parameter.annotation
        self.declared = self.options_class.declared()

    @abstractmethod
    def positional_parameters(self) -> list[Parameter]:
        """The parameters of the public function that need no keyword."""

    @abstractmethod
    def bind(self, arguments: Arguments, keywords: Keywords) -> tuple[list[Source], Keywords]:
        """The inputs and the options of one call."""

    @abstractmethod
    def do_work(self, sources: list[Source], options: Outputs) -> AnyReport:
        """Call the study's own function."""

    def public_function(self) -> Any:
        """A plain function, with the signature and the manual that `help` and a notebook show."""

        def function(*arguments: Any, **keywords: Any) -> Any:
            with self.errors_with_keywords():
                answer = self.answer(arguments, keywords)
            return self.for_python(answer) if isinstance(answer, Report) else answer

        def report(*arguments: Any, **keywords: Any) -> AnyReport:
            with self.errors_with_keywords():
                return self.for_python(self.report(arguments, keywords))

        def for_the_shell(*arguments: Any, **keywords: Any) -> AnyReport:
            return self.report(arguments, keywords)

        signature = self.signature()
        annotations = {name: parameter.annotation for name, parameter in signature.parameters.items()}
        function.__name__ = function.__qualname__ = self.name
        function.__module__ = self.work.__module__
        function.__doc__ = self.manual()
        function.__annotations__ = annotations | {"return": self.returns}
        vars(function).update(__signature__=signature, report=report, for_the_shell=for_the_shell)
        return function

    @contextmanager
    def errors_with_keywords(self) -> Iterator[None]:
        """Reword an error on its way out, so that it keeps its class and its traceback."""
        try:
            yield
        except MultiqError as error:
            error.args = (with_keywords(error.args[0], self.declared),)
            if isinstance(error, InputError):
                error.cause = error.args[0]
            raise

    def for_python(self, report: AnyReport) -> AnyReport:
        """A report whose errors name keywords, and whose results each carry their own curve."""
        errors = [replace(failure, message=self.reworded(failure)) for failure in report.errors]
        return replace(report, errors=errors, results=with_own_curves(report))

    def reworded(self, failure: Failure) -> str:
        """The message of a failure with keywords. The name of its file stays, whatever that looks like."""
        file = failure.file if failure.file and failure.message.startswith(failure.file) else ""
        return file + with_keywords(failure.message.removeprefix(file), self.declared)

    def answer(self, arguments: Arguments, keywords: Keywords) -> Any:
        """The part of the report that the public function returns."""
        if get_origin(self.returns) is Report:
            return self.report(arguments, keywords)
        report = self.report(arguments, keywords, one_result=issubclass(self.returns, Result))
        answer = report[0] if report.answer is None else report.answer
        if isinstance(answer, Record):
            return replace(answer, report=report)
        return answer

    def report(self, arguments: Arguments, keywords: Keywords, one_result: bool = False) -> AnyReport:
        """Read the options, do the work and write the files. After Ctrl-C, what was finished is written too."""
        sources, given = self.bind(arguments, keywords)
        options = read_options(self.options_class, given)
        if one_result and isinstance(options, Settings):
            options.one_case(self.name, f"Call it once for each, or call {self.name}.report.")
        guard(options, [source.name for source in sources if source.held is None])
        invocation = self.command_line(sources, given)

        def delivered(report: AnyReport, outputs: Outputs) -> AnyReport:
            return saved(replace(report, invocation=invocation, scale=outputs.tarc_scale), outputs)

        try:
            return delivered(self.do_work(sources, options), options)
        except Interrupted as interruption:
            try:
                interruption.report = delivered(interruption.report, options.but(plot=False))
            except UnwrittenError as error:
                interruption.report = error.report
            raise

    def command_line(self, sources: list[Source], given: Keywords) -> str:
        """The shell command that does the same as a call with these inputs and options."""
        words = ["multiq", self.name]
        words += [source.name for source in sources]
        for keyword, value in given.items():
            words += _option_words(self.declared[keyword], value)
        return shlex.join(words)

    def signature(self) -> inspect.Signature:
        parameters = {parameter.name: parameter for parameter in self.positional_parameters()}
        for name, option in self.declared.items():
            if name not in parameters:
                parameters[name] = Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=option.accepts)
        return inspect.Signature(list(parameters.values()), return_annotation=self.returns)

    def manual(self) -> str:
        options = "".join(f"\n{name}\n    {option.help}" for name, option in self.declared.items())
        return inspect.cleandoc(self.work.__doc__ or "") + _MANUAL + options

    def too_many_arguments(self) -> TypeError:
        return TypeError(f"{self.name}() got too many arguments. Give each option once, by its keyword.")


class _StudyOfOne(_Study):
    POSITIONAL_OPTIONS = ("f0", "feed")

    def positional_parameters(self) -> list[Parameter]:
        parameters = [Parameter("source", Parameter.POSITIONAL_OR_KEYWORD, annotation=Input)]
        for name in self.POSITIONAL_OPTIONS:
            if name in self.declared:
                accepts = self.declared[name].accepts
                parameters.append(Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=accepts))
        return parameters

    def bind(self, arguments: Arguments, keywords: Keywords) -> tuple[list[Source], Keywords]:
        names = [parameter.name for parameter in self.positional_parameters()]
        positional = dict(zip(names, arguments, strict=False))
        if len(arguments) > len(names) or positional.keys() & keywords.keys():
            raise self.too_many_arguments()
        given = keywords | positional
        source = Source.of(given.pop("source", None))
        return [source], given

    def do_work(self, sources: list[Source], options: Outputs) -> AnyReport:
        return self.work(sources[0], options)


class _StudyOfStates(_StudyOfOne):
    """Further states come in a list, or as further arguments where those cannot be taken for f₀."""

    def bind(self, arguments: Arguments, keywords: Keywords) -> tuple[list[Source], Keywords]:
        keywords = dict(keywords)
        first, *rest = arguments or (keywords.pop("source", None),)
        sources = _sources_in(first) if first is not None else []
        while rest and self._is_an_input(rest[0]):
            sources.append(Source.of(rest.pop(0)))
        _, given = super().bind((sources[0].name if sources else None, *rest), keywords)
        return sources, given

    def do_work(self, sources: list[Source], options: Outputs) -> AnyReport:
        return self.work(sources, options)

    def _is_an_input(self, argument: Any) -> bool:
        if isinstance(argument, str):
            return bool(_ENDING.search(argument))
        return isinstance(argument, os.PathLike) or is_network(argument)


class _StudyOfMany(_Study):
    def positional_parameters(self) -> list[Parameter]:
        return [Parameter("sources", Parameter.VAR_POSITIONAL, annotation=Input)]

    def bind(self, arguments: Arguments, keywords: Keywords) -> tuple[list[Source], Keywords]:
        sources = []
        for argument in arguments:
            sources += _sources_in(argument)
        return sources, keywords

    def do_work(self, sources: list[Source], options: Outputs) -> AnyReport:
        return self.work(sources, options)


class _StudyOfMeasurements(_StudyOfMany):
    def positional_parameters(self) -> list[Parameter]:
        return [Parameter("sources", Parameter.VAR_POSITIONAL, annotation=f"{Input} | tuple")]

    def bind(self, arguments: Arguments, keywords: Keywords) -> tuple[list[Source], Keywords]:
        return [source for argument in arguments for source in _measurements_in(argument)], keywords


class _StudyOfNone(_Study):
    def positional_parameters(self) -> list[Parameter]:
        return []

    def bind(self, arguments: Arguments, keywords: Keywords) -> tuple[list[Source], Keywords]:
        if arguments:
            raise self.too_many_arguments()
        return [], keywords

    def do_work(self, sources: list[Source], options: Outputs) -> AnyReport:
        return self.work(options)


def _sources_in(argument: Any) -> list[Source]:
    """The inputs in a path, a network, or a list or dict of them. A key goes in front of the name, as in `6,3=FILE`."""
    if isinstance(argument, Mapping):
        by_key = {joined(key, ","): Source.of(item) for key, item in argument.items()}
        return [replace(source, name=f"{key}={source.name}") for key, source in by_key.items()]
    return [Source.of(item) for item in items_of(argument)]


def _measurements_in(argument: Any) -> list[Source]:
    """The measurements in a text `FILE=VALUES`, a pair of an input and its values, or a list or dict of such."""
    if isinstance(argument, Mapping):
        return [_measurement(*pair) for pair in argument.items()]
    if not is_list(argument):
        return [Source.of(argument)]
    items = items_of(argument)
    if len(items) == 2 and isinstance(argument, tuple) and not is_list(items[0]):
        first, second = items
        if is_list(second) or "=" not in str(second):
            return [_measurement(first, second)]
    return [source for item in items for source in _measurements_in(item)]


def _measurement(given: Any, values: Any) -> Source:
    """An input with the values on its pads behind its name. None stands for an empty pad."""
    source = Source.of(given)
    texts = ["-" if value is None else joined(value) for value in items_of(values)]
    return replace(source, name=f"{source.name}={','.join(texts)}")


def _option_words(option: Option[Any, Any], value: Any) -> list[str]:
    """The words that give an option this value on the command line."""
    if value is None or value is False:
        return []
    if option.is_switch:
        return [option.flag]
    if isinstance(value, Mapping):
        value = [f"{key}={name_of(item) if is_network(item) else item}" for key, item in assignments(value)]
    items = [name_of(item) if is_network(item) else item for item in items_of(value)]
    if option.repeats == "all" and all(isinstance(item, str | os.PathLike) for item in items):
        words = []
        for item in items:
            words += [option.flag, str(item)]
        return words
    return [option.flag, joined(items, option.joint or ",")]
