"""The page of `solve`: that of `analyze`, with the bound and the mesh."""

from collections.abc import Iterator
from typing import Any

from multiq_cli.analysis.page import ResultsPage, answers, assumed, design_frequency, for_comparison, heading
from multiq_cli.analysis.ports_table import port_blocks
from multiq_cli.errors import counted
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Fact, Facts, Heading, Paragraph
from multiq_cli.solvers.solve.result import Solved


class SolvePage(ResultsPage):
    BOUND_IS_OF = "any current on this metal"

    def blocks(self) -> Iterator[Block]:
        for result in self.report.results_of(Solved):
            if result.ports:
                yield from heading(result)
                yield from self.with_ports(result)
            else:
                yield Heading(result.file)
                yield Paragraph(f"No port, at {design_frequency(result)}")
                yield Facts([self._bound(result), *self.meshes(result)])

    def with_ports(self, result: Any) -> Iterator[Block]:
        rows = list(answers(result).rows)
        if result.q_bound:
            below_the_q_factors = 1 if result.q_rad is None else 2
            rows.insert(below_the_q_factors, self._bound(result))
        yield Facts([*rows, *self.meshes(result)])
        yield assumed(result)
        yield from port_blocks(result)
        yield from for_comparison(result)

    def meshes(self, result: Any) -> Iterator[Fact]:
        yield "Mesh", counted(result.unknowns, "unknown"), ""

    def _bound(self, result: Solved) -> Fact:
        remark = f"of {self.BOUND_IS_OF}"
        if result.q_rad and result.q_bound:
            remark += f"; Q_rad is {text.number(result.q_rad / result.q_bound, 3)} times that"
        return "Bound on Q_rad", text.number(result.q_bound), remark
