"""Each command as a public function, with its options as keywords. Its attribute `report` gives the whole report."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from inspect import Parameter
from typing import Any

import multiq_cli
from multiq_cli.analysis.result import Result
from multiq_cli.api.arguments import INPUT_ANNOTATIONS, Arguments, Keywords, bound, positional_options
from multiq_cli.api.running import run_command
from multiq_cli.commands import COMMANDS, Command
from multiq_cli.report.record import Record
from multiq_cli.report.report import AnyReport
from multiq_cli.settings.keywords import errors_with_keywords, with_keywords

_MANUAL = """

Each keyword takes the text that the option of the command takes, or numbers in SI units. Nothing is printed,
and no file is written unless one is named. A wrong argument raises `SettingError`, and a bad input `InputError`.
"""


@cache
def public_function(name: str) -> Callable[..., Any]:
    """A plain function, with the signature and the manual that `help` and a notebook show."""
    command = COMMANDS[name]

    def function(*arguments: Any, **keywords: Any) -> Any:
        if command.returns.startswith("Report"):
            return _report(command, arguments, keywords)
        return _answer(_report(command, arguments, keywords, one_case=_gives_one_result(command)))

    def report(*arguments: Any, **keywords: Any) -> AnyReport:
        return _report(command, arguments, keywords)

    signature = signature_of(command)
    for each, qualified_name in ((function, name), (report, f"{name}.report")):  # by which pickle finds them
        each.__module__ = multiq_cli.__name__
        each.__qualname__ = qualified_name
    function.__name__ = name
    function.__doc__ = _manual(command)
    vars(function).update(__signature__=signature, report=report)
    vars(report).update(__signature__=signature.replace(return_annotation="Report"))
    return function


def signature_of(command: Command) -> inspect.Signature:
    parameters = []
    if command.inputs in ("one", "states"):
        parameters.append(Parameter("source", Parameter.POSITIONAL_OR_KEYWORD))
    elif command.inputs != "none":
        parameters.append(Parameter("sources", Parameter.VAR_POSITIONAL))
    parameters = [parameter.replace(annotation=INPUT_ANNOTATIONS[command.inputs]) for parameter in parameters]

    if command.options.ALSO_READS:
        parameters[0] = parameters[0].replace(annotation=f"Input | {command.options.ALSO_READS}")

    declared = command.options.declared()
    positional = positional_options(command)
    for name in dict.fromkeys([*positional, *declared]):
        kind = Parameter.POSITIONAL_OR_KEYWORD if name in positional else Parameter.KEYWORD_ONLY
        parameters.append(Parameter(name, kind, default=None, annotation=declared[name].annotation))
    return inspect.Signature(parameters, return_annotation=command.returns)


def _manual(command: Command) -> str:
    options = "".join(f"\n{name}\n    {option.help}" for name, option in command.options.declared().items())
    return inspect.cleandoc(command.run.__doc__ or "") + _MANUAL + options


def _gives_one_result(command: Command) -> bool:
    return issubclass(getattr(multiq_cli, command.result_type, object), Result)


def _report(command: Command, arguments: Arguments, keywords: Keywords, one_case: bool = False) -> AnyReport:
    """The report of one call, whose errors name keywords and not flags."""
    declared = command.options.declared()
    with errors_with_keywords(declared):
        sources, given = bound(command, arguments, keywords)
        report = run_command(command, sources, given, one_case)
    errors = []
    for failure in report.errors:  # the name of its file stays, whatever that looks like
        file = failure.file if failure.file and failure.message.startswith(failure.file) else ""
        errors.append(replace(failure, message=file + with_keywords(failure.message.removeprefix(file), declared)))
    return replace(report, errors=errors)


def _answer(report: AnyReport) -> Any:
    """The one thing that a report holds. A record carries the report along, for its figure."""
    answer = report[0] if report.answer is None else report.answer
    if isinstance(answer, Record):
        return replace(answer, report=report)
    return answer
