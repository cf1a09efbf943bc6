"""The figure of `explore`: the paper's against one variable, a map over two, and else a cut along each."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import SubFigure

from multiq_cli.analysis.charts import assumption
from multiq_cli.analysis.result import Result
from multiq_cli.core.arrays import RealArray
from multiq_cli.folders.explore.page import ExplorePage
from multiq_cli.folders.explore.prediction import Predictor
from multiq_cli.folders.explore.proposal import Proposal
from multiq_cli.folders.explore.study import Design, Study
from multiq_cli.report.charts import level_label, on_scale
from multiq_cli.report.figures.figure import PANEL_WIDTH, Panel, ReportFigure
from multiq_cli.report.figures.style import BLUE, RED, colours, legend_label, literal, plain_logarithmic, typeset
from multiq_cli.report.text import wrapped
from multiq_cli.settings.readable import si

_POINTS_OF_A_CUT = 101
_POINTS_OF_A_MAP = 81
_CUTS_IN_A_ROW = 3
_MOST_CUTS = 12
_MOST_ROWS = 40
_MOST_NAMED = 10
_WIDEST_LINEAR_RATIO = 10
_TITLE_WIDTH = 80  # characters

_BEST: Any = {"marker": "o", "markersize": 13, "fillstyle": "none", "markeredgewidth": 1.6, "label": "best given"}
_PREDICTED: Any = {"marker": "*", "markersize": 14, "markeredgecolor": "white", "label": "predicted", "zorder": 4}
_Q_FACTORS = {"q_tarc": ("Q_TARC", "o-"), "q_zm": ("Q_ZM", "x:"), "q_fbw": ("Q_FBW", "+--")}
_BANDS = {"fbw_swept": ("swept", "s-"), "fbw_at_least": ("at least", "^"), "fbw_predicted": ("from Q", "+--")}


class ExploreFigure(ReportFigure):
    @cached_property
    def page(self) -> ExplorePage:
        return ExplorePage(self.report)

    @property
    def study(self) -> Study:
        return self.page.study

    @cached_property
    def proposal(self) -> Proposal:
        return self.report.drawings_of(Proposal)[0]

    @cached_property
    def alike(self) -> Study:
        """The designs with the words of the predicted one, or else of the best."""
        return self.study.with_words((self.proposal.design or self.study.ranking[0]).variables)

    def can_draw(self) -> bool:
        return self.report.answer is not None

    def panels(self) -> list[Panel]:
        free = len(self.study.free)
        if free == 1:
            columns = [self._draw_q_factors, self._draw_bands] if self._has_q else []
            if self.page.answer.goal != "fbw_swept":
                columns.append(partial(self._draw_cut, name=self.study.free[0]))
            return [Panel(partial(self._draw_columns, columns), max(4.6 * len(columns), PANEL_WIDTH), 4.8)]
        if len(self.alike.free) == 2:
            return [Panel(partial(self._draw_columns, [self._draw_map]), height=5.8)]
        if self.alike.free:
            cuts = [partial(self._draw_cut, name=name) for name in self.alike.free[:_MOST_CUTS]]
            rows = -(-len(cuts) // _CUTS_IN_A_ROW)
            return [Panel(partial(self._draw_columns, cuts), 11, 1.2 + 3 * rows)]
        height = 2 + 0.22 * min(len(self.study.designs), _MOST_ROWS)
        return [Panel(partial(self._draw_columns, [self._draw_ranking]), height=height)]

    def draw_main_panel(self, axes: Axes) -> None:
        if len(self.study.free) == 1 and self.page.answer.goal == "fbw_swept":
            self._draw_q_factors(axes)
        elif len(self.alike.free) == 2:
            self._draw_map(axes)
        elif self.alike.free:
            self._draw_cut(axes, self.alike.free[0])
        else:
            self._draw_ranking(axes)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize="small")

    def _draw_columns(self, columns: Sequence[Any], figure: SubFigure) -> None:
        across = min(len(columns), _CUTS_IN_A_ROW)
        legend: dict[str, Any] = {}
        for index, draw in enumerate(columns):
            axes = figure.add_subplot(-(-len(columns) // across), across, index + 1)
            draw(axes)
            if draw in (self._draw_q_factors, self._draw_bands):
                axes.legend(frameon=False, fontsize="small")
            else:
                handles, labels = axes.get_legend_handles_labels()
                legend.update(zip(labels, handles, strict=True))
        if legend:
            figure.legend(legend.values(), legend, loc="outside lower center", ncols=5, frameon=False, fontsize="small")
        title = literal(f"Ranked by {self.page.goal_in_words()}", 300)
        figure.suptitle(wrapped(title, _TITLE_WIDTH), fontsize="medium")

    @property
    def _has_q(self) -> bool:
        return any(design.trial.has_phase for design in self.study.designs)

    @cached_property
    def _series(self) -> dict[str, list[Result]]:
        """The results along the one variable, for each feed, f₀ and set of words."""
        (name,) = self.study.free
        cases = self.study.designs[0].results
        series: dict[str, list[Result]] = {}
        for design in sorted(self.study.complete, key=lambda design: design.variables[name]):
            for result in design.results:
                words = [str(design.variables.get(word, "")) for word in self.study.words]
                if len({case.feed_name for case in cases}) > 1:
                    words.append(f"feed {result.feed_name}")
                if len({case.settings["f0"] for case in cases} - {None}) > 1:
                    words.append(si(result.f0_hz, "Hz", 4))
                series.setdefault(", ".join(words), []).append(result)
        return series

    def _draw_q_factors(self, axes: Axes) -> None:
        self._draw_fields(axes, _Q_FACTORS, 1, "Q-factor")

    def _draw_bands(self, axes: Axes) -> None:
        self._draw_fields(axes, _BANDS, 100, "Fractional bandwidth (%)")

    def _draw_fields(self, axes: Axes, fields: dict[str, tuple[str, str]], factor: float, label: str) -> None:
        """Colour tells the series apart, and the style of a line the fields."""
        (name,) = self.study.free
        drawn = {}
        for (title, results), colour in zip(self._series.items(), colours(len(self._series)), strict=True):
            x = [result.variables[name] for result in results]
            for field, (words, style) in fields.items():
                y = factor * np.array([getattr(result, field) for result in results], float)
                if np.isfinite(y).any():
                    axes.plot(x, y, style, color=colour, markersize=5, linewidth=1.2)
                    drawn[words] = style
            if title and len(self._series) <= _MOST_NAMED:
                axes.plot([], [], color=colour, linewidth=6, label=legend_label(title))
        for words, style in drawn.items():
            axes.plot([], [], style, color="0.2" if len(self._series) > 1 else BLUE, label=typeset(words))
        axes.set(xlabel=self._label_of(name), ylabel=label)
        axes.set_title(assumption(self.study.designs[0].results[0]).subtitle.replace("f0", "$f_0$"), fontsize="small")
        if drawn and axes.dataLim.y1 > _WIDEST_LINEAR_RATIO * axes.dataLim.minposy:
            plain_logarithmic(axes, "y")
        else:
            axes.set_ylim(bottom=0)
        axes.grid(alpha=0.25)

    def _draw_cut(self, axes: Axes, name: str) -> None:
        """The value along one variable, with the others as in the best design."""
        best = min(self.alike.complete or self.study.complete, key=lambda design: design.cost)
        others = [other for other in self.study.free + self.study.words if other != name]
        on_cut: list[Design] = []
        off_cut: list[Design] = []
        for design in self.study.complete:
            is_on_cut = all(design.variables.get(other) == best.variables.get(other) for other in others)
            (on_cut if is_on_cut else off_cut).append(design)
        if off_cut:
            axes.plot(_along(off_cut, name), self._values(off_cut), ".", color="0.7", label="other designs")
        label = "given, through the best" if off_cut else "given"
        axes.plot(_along(on_cut, name), self._values(on_cut), "o", color=BLUE, label=label)

        predictor = self.proposal.predictor
        if predictor and name in predictor.study.free:
            free = predictor.study.free
            given = _along(predictor.study.designs, name)
            x = np.linspace(given.min(), given.max(), _POINTS_OF_A_CUT)
            free_values = np.tile(np.array([best.variables[each] for each in free], float), (len(x), 1))
            free_values[:, free.index(name)] = x
            axes.plot(x, self._estimates(predictor, free_values), color=BLUE, linewidth=1, label="estimate")
        for design, style in self._marked():
            axes.plot(_along([design], name), self._values([design]), linestyle="none", color=RED, **style)
        axes.set(xlabel=self._label_of(name), ylabel=self._value_label)
        axes.grid(alpha=0.25)

    def _draw_map(self, axes: Axes) -> None:
        """The given designs as dots in the colour of their value, on the estimate between them if there is one."""
        across, up = self.alike.free
        designs = self.alike.complete
        x = _along(designs, across)
        y = _along(designs, up)
        values = self._values(designs)
        grid = np.meshgrid(*(np.linspace(each.min(), each.max(), _POINTS_OF_A_MAP) for each in (x, y)))
        between = np.full(grid[0].size, np.nan)
        predictor = self.proposal.predictor
        if predictor and predictor.study.free == self.alike.free:
            between = self._estimates(predictor, np.column_stack([each.ravel() for each in grid]))

        scale = Normalize()
        scale.autoscale(np.ma.masked_invalid(np.concatenate([values, between])))
        shades: Any = {"norm": scale, "cmap": "viridis_r" if self.page.answer.goal == "tarc" else "viridis"}
        if np.isfinite(between).any():
            axes.contourf(*grid, between.reshape(grid[0].shape), levels=24, **shades)
        axes.plot(x, y, "o", color="0.8", markersize=8, markeredgecolor="black", label="given", zorder=2)
        dots = axes.scatter(x, y, c=values, s=55, edgecolors="white", zorder=3, **shades)
        for design, style in self._marked():
            axes.plot(_along([design], across), _along([design], up), linestyle="none", color=RED, **style)
        axes.figure.colorbar(dots, ax=axes, label=self._value_label)
        axes.set(xlabel=self._label_of(across), ylabel=self._label_of(up))
        axes.use_sticky_edges = False
        axes.margins(0.04)
        words = {name: designs[0].variables[name] for name in self.study.words if name in designs[0].variables}
        axes.set_title(literal(self.page.columns.in_words(words)), fontsize="small")

    def _draw_ranking(self, axes: Axes) -> None:
        designs = self.study.ranking[:_MOST_ROWS]
        names = [literal(self.page.columns.in_words(design.variables) or design.name, 44) for design in designs]
        axes.plot(self._values(designs), range(len(designs)), "o", color=BLUE)
        axes.set_yticks(range(len(designs)), names, fontsize="small")
        axes.set(xlabel=self._value_label, ylim=(len(designs) - 0.3, -0.7))
        axes.grid(alpha=0.25)

    def _marked(self) -> list[tuple[Design, Any]]:
        marked = []
        best = self.study.ranking[0]
        if best.value is not None and best in self.alike.complete:
            marked.append((best, _BEST))
        if self.proposal.design:
            marked.append((self.proposal.design, _PREDICTED))
        return marked

    def _estimates(self, predictor: Predictor, free_values: RealArray) -> RealArray:
        """The values to draw for these designs, and NaN outside the range."""
        places = predictor.space.places_of(free_values)
        is_inside = [predictor.is_inside(place) for place in places]
        return self._on_scale(np.where(is_inside, predictor.estimates(places), np.nan))

    def _values(self, designs: Sequence[Design]) -> RealArray:
        return self._on_scale(np.array([design.value for design in designs], float))

    def _on_scale(self, values: RealArray) -> RealArray:
        if self.page.answer.goal != "tarc":
            return 100 * values
        return np.array([np.nan if np.isnan(value) else on_scale(value, self.report.scale) for value in values])

    @property
    def _value_label(self) -> str:
        if self.page.answer.goal != "tarc":
            return "Fractional bandwidth (%)"
        return f"Highest {level_label(self.page.quantity, self.report.scale)}"

    def _label_of(self, name: str) -> str:
        return literal(self.page.columns.title(name))


def _along(designs: Sequence[Design], name: str) -> RealArray:
    return np.array([design.variables[name] for design in designs], float)
