"""The `explore` command: the best of a study's designs, and the next one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from multiq_cli.analysis.result import Result
from multiq_cli.antenna.studying import studying
from multiq_cli.core import Z0
from multiq_cli.errors import Failure, SettingError, counted, listed
from multiq_cli.files.paths import find_files
from multiq_cli.files.source import Source
from multiq_cli.files.touchstone.writer import check_ending, touchstone
from multiq_cli.files.variables.finding import Variables
from multiq_cli.folders.explore.options import ExploreOptions
from multiq_cli.folders.explore.proposal import Proposal, proposed
from multiq_cli.folders.explore.result import Explored, Goal, PredictedDesign, RankedDesign
from multiq_cli.folders.explore.study import Design, Study
from multiq_cli.folders.explore.trial import Trial
from multiq_cli.folders.jobs import Job, Outcome
from multiq_cli.folders.running import run_all
from multiq_cli.report.report import Report
from multiq_cli.settings.readable import percent, si

if TYPE_CHECKING:
    from multiq_cli.antenna.model import Antenna
    from multiq_cli.files.sweep import Loaded


_MOST_NAMED = 4


def explore(sources: list[Source], options: ExploreOptions) -> Report[Result]:
    """Rank the designs in files, folders, globs or networks, and predict the best between them, or the one `at`.

    The report has the results as `batch` gives them, and its `answer` is an `Explored`. What fails is in `errors`.
    """
    if not sources:
        raise SettingError("there are no designs to explore. Name files, folders or globs.")
    options.need_patterns()
    notes = []
    if options.band and not options.is_as_built and not options.f0:
        centre = sum(options.band[0]) / 2
        options = options.but(f0=(centre,))
        notes.append(f"Each design is matched at the first band's centre, {si(centre, 'Hz')}. --f0 moves that.")
    failures: list[Failure] = []
    jobs: list[Job] = [ExploreJob(source, options) for source in find_files(sources, failures)]
    report: Report[Result] = run_all("explore", jobs, failures, options)
    if not report.results:
        return report

    study = _study_of(report, options)
    (variables,) = report.drawings_of(Variables)
    with studying(""):
        proposal = proposed(study, variables, options)
        answer = _answer(study, variables, proposal, options)
    report = replace(
        report,
        drawings=[variables, study, proposal],
        notes=[*report.notes, *notes, *_notes_on_ranking(study), *proposal.notes],
        warnings=proposal.warnings,
    )
    if options.export:
        report = _with_export(report, options.export, proposal.design)
    return replace(report, answer=replace(answer, report=report))


def _study_of(report: Report[Result], options: ExploreOptions) -> Study:
    trials = report.drawings_of(Trial)
    goal: Goal = "tarc"
    if not options.band:
        goal = "fbw_swept" if any(trial.has_phase for trial in trials) else "built_fbw"
    cases = len(report) // len(trials)
    return Study([Design(report[n * cases : (n + 1) * cases], trial, goal) for n, trial in enumerate(trials)])


def _answer(study: Study, variables: Variables, proposal: Proposal, options: ExploreOptions) -> Explored:
    ranking = tuple(design.ranked(design.value) for design in study.ranking)
    leader = study.ranking[0]
    return Explored(
        goal=leader.goal,
        as_built=options.is_as_built if options.band else leader.goal == "built_fbw" or options.match == "none",
        bands_hz=options.band,
        units=variables.units,
        dependent=tuple(study.dependent),
        best=None if leader.value is None else ranking[0],
        best_by_band=tuple(_best_in_band(study, index) for index in range(len(options.band))),
        effects=() if variables.is_unclear else tuple(study.with_words(leader.variables).effects(leader)),
        predicted=_predicted(proposal),
        simulate_next=proposal.simulate_next,
        ranking=ranking,
    )


def _best_in_band(study: Study, index: int) -> RankedDesign:
    best = min(study.designs, key=lambda design: design.trial.worst[index])
    return best.ranked(best.trial.worst[index])


def _predicted(proposal: Proposal) -> PredictedDesign | None:
    design, predictor = proposal.design, proposal.predictor
    if not design or not predictor:
        return None
    return PredictedDesign(
        design.variables, design.value, predictor.validated.rms, proposal.is_extrapolated, tuple(design.results)
    )


def _notes_on_ranking(study: Study) -> Iterator[str]:
    leader = study.ranking[0]
    if leader.goal == "built_fbw":
        yield "The data have no phase, so the designs are ranked by their band as built."
    ports = sorted({design.results[0].ports for design in study.designs})
    if len(ports) > 1:
        yield f"The designs have from {ports[0]} to {counted(ports[-1], 'port')}. --ports 1 compares S11 of each."

    unranked = [design for design in study.designs if design.value is None]
    if open_ended := [design for design in unranked if design.least_width]:
        widest = max(open_ended, key=lambda design: design.least_width)
        names = listed("sweep", (design.name for design in open_ended), _MOST_NAMED)
        verdict = "is wider than the best" if leader.value and widest.least_width > leader.value else "may be the best"
        yield (
            f"The band runs past the {names}, so those designs are not ranked. With at least "
            f"{percent(widest.least_width)}, {widest.name} {verdict}. Sweep wider, or rank with --band."
        )
    if without_band := len(unranked) - len(open_ended):
        yield f"There is no band in {counted(without_band, 'design')}. Raise --tarc-max, or rank with --band."


def _with_export(report: Report[Result], name: str, design: Design | None) -> Report[Result]:
    """The report with the predicted sweep among its files, or with the reason why it cannot be written."""
    try:
        if not design:
            raise SettingError(f"{name} was not written, since there is no prediction.")
        network = design.trial.network.copy()
        check_ending(name, network.nports)
    except SettingError as error:
        return replace(report, errors=[*report.errors, Failure(name, str(error))])
    if np.ptp(network.z0.real):  # Touchstone 1 has one reference for all ports
        network.renormalize(Z0)
    return replace(report, files={name: touchstone(name, network)})


@dataclass(frozen=True)
class ExploreJob(Job):
    settings: ExploreOptions

    def study(self, antenna: "Antenna", loaded: "Loaded", outcome: Outcome) -> None:
        from multiq_cli.folders.explore.trial import tried

        results, trial = tried(antenna, loaded.network, self.settings)
        outcome.results += results
        outcome.drawings.append(trial)
