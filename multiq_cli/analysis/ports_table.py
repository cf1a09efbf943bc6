"""The table of a result's ports: their feed, their matching, and their shares of Q."""

from collections.abc import Iterator
from dataclasses import replace

from multiq_cli.analysis import wording
from multiq_cli.analysis.result import Result
from multiq_cli.antenna.port_matching import PortMatching
from multiq_cli.errors import listed
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Grid, Paragraph
from multiq_cli.settings.readable import percent

_MOST_PORTS_LISTED = 16
_WORST_PORTS_LISTED = 6
_STANDS_OUT = 1.5  # times an even share


_FINEST_OF_A_MODE = 1e-4  # a smaller part of an entry of a mode's feed is shown as zero


def port_blocks(result: Result) -> Iterator[Block]:
    """A row for each port. Many ports are summed up, with rows for those that have the largest shares of Q."""
    grid = matching(result)
    shares = result.q_share or (0.0,) * result.ports
    if result.q_share and result.ports > 1:
        rows = [[*row, f"{100 * share:.1f} %"] for row, share in zip(grid.rows, shares, strict=True)]
        grid = replace(grid, titles=[*grid.titles, "Share of Q"], rows=rows)
    by_share = sorted(range(result.ports), key=lambda port: -round(shares[port], 6))
    if result.ports > _MOST_PORTS_LISTED:
        yield Paragraph(_summed_up(result))
        grid = replace(grid, rows=[grid.rows[port] for port in by_share[:_WORST_PORTS_LISTED]])
    yield grid

    even = 1 / max(1, sum(any(entry) for entry in result.feed))
    odd = [port for port in by_share if shares[port] > _STANDS_OUT * even]
    if odd and result.q_tarc:
        names = listed("port", sorted(result.matching[port].port for port in odd))
        together = percent(sum(shares[port] for port in odd), 2)
        yield Paragraph(f"The band is limited most by {names}, whose share of Q is {together}.")


def _summed_up(result: Result) -> str:
    sentences = []
    if impedances := [pair for pair in result.active_impedance_ohm if pair]:
        resistances, reactances = zip(*impedances, strict=True)
        sentences.append(
            f"Over the {result.ports} ports, the active resistance runs from {min(resistances):.3g} to "
            f"{max(resistances):.3g} Ω, and the reactance from {min(reactances):.3g} to {max(reactances):.3g} Ω."
        )
    which = f"{_WORST_PORTS_LISTED} with the largest shares of Q" if result.q_share else f"first {_WORST_PORTS_LISTED}"
    return " ".join([*sentences, f"These are the {which}; --format json has all."])


def matching(result: Result) -> Grid:
    """A row for each port, with its feed, its active impedance and its matching."""
    rows = []
    for port, entry, impedance in zip(result.matching, result.feed, result.active_impedance_ohm, strict=True):
        rows.append({"Port": str(port.port), "Feed": text.polar(entry), "Active impedance": text.impedance(impedance)})

    if result.coupled_matching:  # its generators are matrices, which only JSON has
        for title, feed in zip(("Lowest mode", "Highest mode"), result.mode_feeds or (), strict=False):
            for row, entry in zip(rows, feed, strict=True):
                row[title] = text.polar(entry, _FINEST_OF_A_MODE)
        return Grid.of(rows)

    digits = max(3, wording.digits(result))
    for row, port, entry in zip(rows, result.matching, result.feed, strict=True):
        row["Line R0"] = _line(port, digits, is_driven=any(entry))
        row["Shunt"] = _shunt(port, digits)
    return Grid.of(rows, worded=["Shunt"])


def _line(port: PortMatching, digits: int, is_driven: bool) -> str:
    if port.r0_ohm is not None:
        return f"{text.number(port.r0_ohm, digits)} Ω"
    return text.UNDEFINED if is_driven else "shorted"


def _shunt(port: PortMatching, digits: int) -> str:
    if port.r0_ohm is None:
        return text.UNDEFINED
    if port.element and port.value:
        return f"{port.element} {text.part(port.value, port.element, digits)}"
    return "none"
