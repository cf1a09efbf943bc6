"""The next design: the prediction if it can be trusted, what to simulate, and what the user must know of both."""

from dataclasses import dataclass, field

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError, Notice, listed, naming
from multiq_cli.files.variables.finding import Variables
from multiq_cli.files.variables.values import Value, in_words
from multiq_cli.folders.explore.options import ExploreOptions
from multiq_cli.folders.explore.prediction import NoPredictionError, Predictor, distinct, nearest, need_alike
from multiq_cli.folders.explore.space import is_one_at_a_time
from multiq_cli.folders.explore.study import Design, Study
from multiq_cli.folders.explore.wanted import free_values_of, wanted_values

LARGE_ERROR = 0.05
FAILING_ERROR = 0.2
_FARTHEST_BEYOND = 0.25  # of the range
_MOST_NAMED = 4
_ASK = 'Name them with --variables, as a pattern like "top-{C}-pF" or as a table.'


@dataclass
class Proposal:
    """The predicted `design` with its `predictor`, or neither."""

    design: Design | None = None
    predictor: Predictor | None = None
    is_extrapolated: bool = False
    simulate_next: dict[str, Value] | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def proposed(study: Study, variables: Variables, options: ExploreOptions) -> Proposal:
    """The design of `--at`, or else the best within the range."""
    proposal = Proposal()
    try:
        _predict(study, variables, options, proposal)
    except NoPredictionError as error:
        proposal.notes.append(f"There is no prediction: {error}")
    except InputError as error:
        proposal.notes.append(f"There is no prediction, since that design cannot be analysed: {error.cause}")
    return proposal


def _predict(study: Study, variables: Variables, options: ExploreOptions, proposal: Proposal) -> None:
    if len(study.designs) == 1:
        raise NoPredictionError("there is only one design.")
    if not variables.units:
        raise NoPredictionError(f"neither the headers nor the names say for certain which variables differ. {_ASK}")
    with naming("--at"):
        wanted = wanted_values(options.at or {}, study, variables.units)
    if variables.is_unclear:
        raise NoPredictionError(f"the names differ in more than the {listed('variable', variables.units)}. {_ASK}")

    alike = _alike(study, wanted, proposal)
    with naming("--at"):
        centre = free_values_of(wanted, alike) if wanted else _best_values(alike)
        near = nearest(alike, centre)
        if near is not alike:
            need_alike(near)
            middle = "--at" if wanted else "the best"
            proposal.notes.append(f"The prediction rests on the {len(near.designs)} designs nearest to {middle}.")
            centre = free_values_of(wanted, near) if wanted else centre
    if wanted:
        _check_range(centre, near, variables, proposal)

    predictor = Predictor(near, options)
    error = predictor.validated.rms
    if error > LARGE_ERROR:
        proposal.simulate_next = predictor.most_telling()
    if error > FAILING_ERROR:
        raise NoPredictionError(
            f"the other designs predict a left-out one only to {error:.2g} in S, where {FAILING_ERROR} is the most "
            "that is of use. The steps are too wide, or something differs that is no variable."
        )
    design = predictor.design_at(centre) if wanted else predictor.best()
    if design.value is None and not wanted:
        raise NoPredictionError("no design was found whose band lies within the sweep. Name one with --at.")
    proposal.design = design
    proposal.predictor = predictor
    _qualify(proposal, near, is_asked_for=bool(wanted))


def _alike(study: Study, wanted: dict[str, Value], proposal: Proposal) -> Study:
    """The designs that can be blended: those with the wanted words, or with those of the best, each once."""
    if not study.complete:
        raise NoPredictionError(f"no design has a value of every variable. {_ASK}")
    words = min(study.complete, key=lambda design: design.cost).variables | wanted
    with_words = study.with_words(words)
    stated = ", ".join(f"{name} = {words.get(name)}" for name in study.words)
    if not with_words.designs:
        raise NoPredictionError(f"no design has {stated}, and words are not interpolated.")
    if study.words and study.numbers:
        proposal.notes.append(f"Words are not interpolated, so only the designs with {stated} count for a prediction.")
    alike, repeats = distinct(with_words)
    if repeats:
        names = listed("sweep", (design.name for design in repeats), _MOST_NAMED)
        proposal.notes.append(f"Designs are repeated. A prediction takes the first of each, and not the {names}.")
    need_alike(alike)
    return alike


def _best_values(study: Study) -> RealArray:
    return np.asarray(study.space.values[study.designs.index(study.ranking[0]), study.space.free])


def _check_range(free_values: RealArray, study: Study, variables: Variables, proposal: Proposal) -> None:
    """Warn of a design a little outside the range of the given ones, and refuse one that is far outside."""
    space = study.space
    is_in_reach = (free_values[space.is_logarithmic] > 0).all()
    beyond = space.beyond(space.places_of(free_values)) if is_in_reach else np.inf
    given = space.values[:, space.free]
    outside = []
    for name, value, low, high in zip(study.free, free_values, given.min(axis=0), given.max(axis=0), strict=True):
        if not low <= value <= high and not np.isclose(value, (low, high), rtol=1e-9, atol=0).any():
            outside.append(f"{name} runs from {in_words(low)} to {in_words(high, variables.units[name])}")
    if not beyond and not outside:
        return
    where = " and ".join(outside) or "no designs surround this combination of values"
    if beyond > _FARTHEST_BEYOND:
        raise NoPredictionError(f"--at lies far outside the given designs: {where}. Simulate designs around it.")
    proposal.is_extrapolated = True
    proposal.warnings.append(
        Notice(
            "extrapolated",
            f"--at lies outside the given designs: {where}. Its error may be far above the one that is stated. "
            "Simulate it before you rely on it.",
        )
    )


def _qualify(proposal: Proposal, study: Study, is_asked_for: bool) -> None:
    """Say what limits a prediction that has been made."""
    design = proposal.design
    assert design
    is_given = any(design.variables == given.variables for given in study.designs)
    if proposal.simulate_next and not is_given:
        proposal.simulate_next = design.variables
    if is_one_at_a_time(study.space.points):
        proposal.notes.append(
            "The variables were stepped one at a time, so the designs do not show how they act together, and the "
            "stated error leaves that out. Simulate a design in which several differ."
        )
        if not is_given:
            proposal.simulate_next = design.variables

    known = {notice.code for given in study.designs for result in given.results for notice in result.warnings}
    for notice in dict.fromkeys(notice for result in design.results for notice in result.warnings):
        if notice.code not in known:
            proposal.warnings.append(Notice(notice.code, f"The predicted design: {notice.message}"))

    levels = study.space.values[:, study.space.free].T
    at_an_end = [
        name for name, of in zip(study.free, levels, strict=True) if design.variables[name] in (min(of), max(of))
    ]
    if at_an_end and not is_asked_for:
        proposal.notes.append(
            f"The best lies at an end of the range of the {listed('variable', at_an_end)}, so a better design may "
            "lie beyond it."
        )
