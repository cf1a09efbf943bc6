"""The files that hand a design on: its parts, its circuit and the matched antenna."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.board.equivalents import has_equivalent
from multiq_cli.errors import InputError, SettingError, listed
from multiq_cli.files.parts.library import library_files
from multiq_cli.files.parts.steps import read_block
from multiq_cli.files.source import Source
from multiq_cli.files.touchstone.header import ports_in_name
from multiq_cli.files.touchstone.writer import check_ending, touchstone
from multiq_cli.report.report import Report
from multiq_cli.report.saving import belies_text
from multiq_cli.report.writing import check_outputs
from multiq_cli.settings.readable import si
from multiq_cli.settings.steps import BlockStep
from multiq_cli.synthesis.design.options import DesignOptions
from multiq_cli.synthesis.design.part_names import bands_of_modes
from multiq_cli.synthesis.design.result import Designed
from multiq_cli.synthesis.handoff.beside import left_over, unfinished_name
from multiq_cli.synthesis.handoff.bom import bill_of_materials
from multiq_cli.synthesis.handoff.networks import circuit_network, ladders_in_words, matched_network
from multiq_cli.synthesis.handoff.subcircuit import equivalents_note, subcircuit
from multiq_cli.synthesis.problem import DesignProblem

_UNFINISHED = "UNFINISHED: the search was interrupted"

_Kind = TypeVar("_Kind", bound=Designed)


def check_exports(problem: DesignProblem, options: DesignOptions) -> None:
    """Refuse, before the search, an export that could not be written after it."""
    ports = len(problem.point.antenna.ports)
    generators = _generators(problem, options)
    if options.export:
        may_leave_out_shorted = ports_in_name(options.export) == generators
        check_ending(options.export, generators if may_leave_out_shorted else ports - len(options.load))
        _guard_further_states(problem, options.export, options)
    if options.export_network:
        check_ending(options.export_network, generators + ports)
    for name, content, ending in ((options.bom, "CSV", ".csv"), (options.spice, "a SPICE netlist", ".cir")):
        if name and belies_text(name):
            raise SettingError(f"{name} would hold {content}, which its ending belies. Use {ending}.")
    if options.spice:
        _check_blocks(problem.point.f0, options)


def with_exports(
    report: Report[_Kind], problem: DesignProblem, options: DesignOptions, is_unfinished: bool
) -> Report[_Kind]:
    """The report with the files that the options ask for, and with notes on them. Unfinished ones replace none."""
    result = report[0]
    files = dict(_files(problem, result, options, is_unfinished))
    notes = []
    if is_unfinished:
        files = {unfinished_name(name): content for name, content in files.items()}
        if files:
            notes.append(f"Earlier exports stay as they are. The design so far is in the {listed('file', [*files])}.")
    else:
        notes += _on_modes_and_states(problem, files, options)
    note = equivalents_note(result)
    if options.spice and note:
        notes.append(note)
    return replace(report, files={**report.files, **files}, notes=[*report.notes, *notes])


def _on_modes_and_states(problem: DesignProblem, written: Collection[str], options: DesignOptions) -> Iterator[str]:
    by_mode = options.spice, options.export, options.export_network
    if renamed := [name for name in written if name not in (options.bom, *by_mode)]:
        yield f"Each mode or state has its own export: see the {listed('file', renamed)}."
    own = [*written, *options.files("input"), *(state.antenna.name for state in problem.states)]
    if stale := [name for export in by_mode if export for name in left_over(export, own)]:
        yield f"Left over from an earlier run, and not of this design: the {listed('file', stale)}."


def _files(
    problem: DesignProblem, result: Designed, options: DesignOptions, is_unfinished: bool
) -> Iterator[tuple[str, bytes]]:
    board = result.circuit
    assert board is not None
    if options.bom:
        yield options.bom, bill_of_materials(result, options, _UNFINISHED if is_unfinished else "")
    if not (options.spice or options.export or options.export_network):
        return

    for (state, mode), built in _by_state_and_mode(problem, result).items():
        on_mode = _mode_in_words(result, mode)
        if is_unfinished:
            on_mode.append(_UNFINISHED)
        if options.export and result.network is not None and len(problem.cases) == result.ports == 1:
            yield options.export, touchstone(options.export, result.network)
        elif options.export:
            name = options.name_for(options.export, mode, state)
            with_shorted = ports_in_name(name) != _generators(problem, options)
            yield name, touchstone(name, matched_network(result, built, board, on_mode, with_shorted))
        if state > 0:  # the circuit is the same in all
            continue
        remarks = [f"The circuit of multiq design for {result.file}, from the generator to the antenna:"]
        remarks += [*ladders_in_words(result), *on_mode]
        if options.spice:
            yield options.name_for(options.spice, mode), subcircuit(result, board, mode, remarks)
        if options.export_network:
            name = options.name_for(options.export_network, mode)
            yield name, touchstone(name, circuit_network(built, board, remarks))


def _by_state_and_mode(problem: DesignProblem, result: Designed) -> dict[tuple[int, int], MatchedAntenna]:
    assert result.circuit is not None
    cases = zip(problem.cases, problem.built(result.circuit), strict=True)
    by_case = {(case.state, case.mode): built for case, built in cases}
    return dict(sorted(by_case.items()))


def _mode_in_words(result: Designed, mode: int) -> list[str]:
    bands = bands_of_modes(result)
    return [f"Mode {mode + 1}, for {bands[mode + 1]}"] if bands else []


def _generators(problem: DesignProblem, options: DesignOptions) -> int:
    return len(problem.live_ports) - len(options.load)


def _guard_further_states(problem: DesignProblem, export: str, options: DesignOptions) -> None:
    """The options alone do not know the states, so the names of their files have not been guarded yet."""
    states = range(1, len(problem.states))
    further = [options.name_for(export, mode, state) for state in states for mode in range(problem.modes)]
    if further:
        inputs = [state.antenna.name for state in problem.states]
        inputs += [*options.files("input"), *map(str, library_files(options.library))]
        check_outputs([*options.files("output"), *further], inputs)


def _check_blocks(f0: float, options: DesignOptions) -> None:
    for step in options.steps:
        if not isinstance(step, BlockStep):
            continue
        block = read_block(Source.of(step.file))
        low, high = block.span
        if low <= f0 <= high and not has_equivalent(block.chain(np.array(f0))):
            raise InputError(
                f"--spice cannot hold this block: at {si(f0, 'Hz')} it is not reciprocal, or is an ideal transformer. "
                "Use --export-network for this circuit.",
                file=block.name,
            )
