"""The page of `explore`: the best design, the next one, what each variable does, and then the ranking."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from multiq_cli.analysis import wording
from multiq_cli.analysis.naming import tarc_name
from multiq_cli.analysis.page import assumed
from multiq_cli.errors import counted, listed
from multiq_cli.files.variables.values import in_words
from multiq_cli.folders.batch.page import BatchPage
from multiq_cli.folders.designs import VariableColumns, shared_start
from multiq_cli.folders.explore.proposal import LARGE_ERROR
from multiq_cli.folders.explore.result import Effect, Explored, RankedDesign
from multiq_cli.folders.explore.study import Design, Study
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Fact, Facts, Grid, Heading, Paragraph
from multiq_cli.report.page import Row
from multiq_cli.settings.readable import percent, si, significant, span

_MOST_ROWS = 10

# Smaller effects are not worth a sentence.
_LEAST_SHIFT = 1e-4  # of the dip's frequency
_LEAST_TARC = 0.005
_LEAST_OF_Q = 0.002


class ExplorePage(BatchPage):
    """A run that was cut short has no answer, and is shown as a batch."""

    @cached_property
    def study(self) -> Study:
        return self.report.drawings_of(Study)[0]

    @cached_property
    def columns(self) -> VariableColumns:
        return VariableColumns(self.report)

    @property
    def answer(self) -> Explored:
        answer: Explored = self.report.answer
        return answer

    @cached_property
    def _start(self) -> str:
        return shared_start(self._given)

    @cached_property
    def _given(self) -> list[Any]:
        return [result for design in self.study.designs for result in design.results]

    def blocks(self) -> Iterator[Block]:
        if self.report.answer is None:
            yield from super().blocks()
            return
        designs = counted(len(self.study.designs), "design")
        yield Heading(f"{designs} in {self._start.removesuffix(', ')}" if self._start else designs)
        yield Paragraph(f"Ranked by {self.goal_in_words()}.")
        if facts := list(self._facts()):
            yield Facts(facts)
        if self.answer.predicted:
            yield Paragraph(self._trust())
        if sentences := list(self._on_variables()):
            yield Paragraph(" ".join(sentences))
        yield Grid.of([self._cells(design) for design in self.study.ranking[:_MOST_ROWS]], worded=["File"])
        if remarks := list(self._remarks()):
            yield Paragraph(" ".join(remarks))
        if not self.answer.as_built:
            yield assumed(*self._given)
        if self.report.errors:
            yield Paragraph(f"{designs}, {counted(len(self.report.errors), 'error')}.")

    @property
    def quantity(self) -> str:
        return tarc_name(*self._given)

    def goal_in_words(self) -> str:
        first = self._given[0]
        cases = len(self.study.designs[0].results)
        feeds = f", for the worst of {cases} feeds and frequencies" if cases > 1 else ""
        if cases == 1 and first.ports > 1:
            feeds = f", for feed {first.feed_name}"
        state = "as built" if self.answer.as_built else "when matched"
        if self.answer.goal != "tarc":
            return f"the bandwidth {state}, with {self.quantity} below {text.level(first.tarc_max)}{feeds}"
        bands = " and ".join(span(*band) for band in self.answer.bands_hz)
        return f"the highest {self.quantity} {state} in {bands}{feeds}"

    def _value(self, value: float | None) -> str:
        if value is None:
            return text.UNDEFINED
        return text.level(max(value, 1e-6)) if self.answer.goal == "tarc" else percent(value)

    def _fact(self, title: str, design: RankedDesign) -> Fact:
        name = text.design_name(design.file, design.variation).removeprefix(self._start)
        variables = self.columns.in_words(design.variables)
        return title, self._value(design.value), f"{variables} ({name})" if variables else name

    def _facts(self) -> Iterator[Fact]:
        answer = self.answer
        if answer.best:
            yield self._fact("Best given", answer.best)
        if len(answer.bands_hz) > 1:
            for band, best in zip(answer.bands_hz, answer.best_by_band, strict=True):
                yield self._fact(f"In {span(*band)}", best)
        if predicted := answer.predicted:
            title = "Extrapolated" if predicted.extrapolated else "Predicted"
            yield title, self._value(predicted.value), self.columns.in_words(predicted.variables)
        if answer.simulate_next:
            yield "Simulate next", "", self.columns.in_words(answer.simulate_next)

    def _trust(self) -> str:
        predicted = self.answer.predicted
        assert predicted
        first = predicted.results[0]
        where = "in the bands" if self.answer.bands_hz else "within 10 % of f0"
        words = f"The predicted design has Q_TARC {text.number(first.q_tarc, 3)} at {si(first.f0_hz, 'Hz', 4)}. "
        words += f"Expect an error of {significant(predicted.s_error, 2)} in its S {where}"
        words += ": that is how well the others predict a design that is left out."
        if predicted.s_error > LARGE_ERROR:
            words += " It is large, so simulate before you build."
        return words

    def _on_variables(self) -> Iterator[str]:
        opening = "At the best given design, "
        for effect in self.answer.effects:
            if changes := list(self._changes(effect)):
                step = in_words(effect.step, self.answer.units[effect.variable])
                *firsts, last = changes
                does = f"{', '.join(firsts)} and {last}" if firsts else last
                yield f"{opening}{step} more of {effect.variable} {does}."
                opening = ""
        if dependent := self.answer.dependent:
            verb = "follow" if len(dependent) > 1 else "follows"
            yield f"The {listed('variable', dependent)} {verb} from {' and '.join(self.study.free)}."

    def _changes(self, effect: Effect) -> Iterator[str]:
        """What one step of a variable does at the best design."""

        def verb(change: float) -> str:
            return "raises" if change > 0 else "lowers"

        best = self.study.ranking[0]
        if effect.dip_hz and abs(effect.dip_hz) > _LEAST_SHIFT * (best.trial.dip_hz or 0):
            yield f"{verb(effect.dip_hz)} the dip by {si(abs(effect.dip_hz), 'Hz', 2)}"
        if effect.dip_tarc and abs(effect.dip_tarc) > _LEAST_TARC:
            yield f"{verb(effect.dip_tarc)} {self.quantity} at the dip by {abs(effect.dip_tarc):.2g}"
        if effect.q_tarc and abs(effect.q_tarc) > _LEAST_OF_Q * (best.results[0].q_tarc or 0):
            yield f"{verb(effect.q_tarc)} Q by {significant(abs(effect.q_tarc), 2)}"

    def _cells(self, design: Design) -> dict[str, str]:
        first = design.results[0]
        row = {"File": design.name.removeprefix(self._start)} | self.columns.cells(design.variables)
        if design.goal == "tarc":
            row["Worst"] = text.tarc(design.value)
        elif design.value is None and design.least_width:
            row["Bandwidth"] = f"at least {percent(design.least_width)}"
        else:
            row["Bandwidth"] = self._value(design.value)
        row["Dip"] = si(design.trial.dip_hz, "Hz", 5) if design.trial.dip_hz else text.UNDEFINED
        if any(each.trial.has_phase for each in self.study.designs):
            row["Q_TARC"] = wording.q_factor(first.q_tarc, first)
        row[""] = "!" if any(result.warnings for result in design.results) else ""
        return row

    def _remarks(self) -> Iterator[str]:
        designs = self.study.designs
        if len(designs[0].results) > 1:
            yield f"The dip and Q are those of the first feed and f0, here feed {designs[0].results[0].feed_name}."
        if any(result.warnings for design in self.study.ranking[:_MOST_ROWS] for result in design.results):
            yield "A ! marks a design with warnings."
        if len(designs) > _MOST_ROWS:
            yield f"JSON and CSV have the other {counted(len(designs) - _MOST_ROWS, 'design')} too."

    def rows(self) -> Iterator[Row]:
        """A row for each result, with the value and the rank of its design."""
        if self.report.answer is None:
            yield from super().rows()
            return
        for result, more in zip(self._given, self._standings(), strict=True):
            yield self.row(result) | more

    def _standings(self) -> Iterator[Row]:
        ranks = {design: rank for rank, design in enumerate(self.study.ranking, 1) if design.value is not None}
        for design in self.study.designs:
            row: Row = {"value": design.value, "rank": ranks.get(design)}
            row |= {f"band_{number}_value": worst for number, worst in enumerate(design.trial.worst, 1)}
            yield from [row] * len(design.results)

    def curves(self, record: Any) -> Mapping[str, Any]:
        """Those of the answer have a value for each result."""
        if not isinstance(record, Explored):
            return super().curves(record)
        standings = list(self._standings())
        return {name: [row[name] for row in standings] for name in standings[0]}
