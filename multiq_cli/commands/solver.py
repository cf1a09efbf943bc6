"""The commands around method-of-moments operators."""

from typing import Any

import click

from multiq_cli import units
from multiq_cli.commands.options import axis, examples, shared
from multiq_cli.commands.run import Run
from multiq_cli.commands.streams import tell
from multiq_cli.errors import SettingError
from multiq_cli.files import Source, write_whole
from multiq_cli.output.report import Report


@click.command(epilog=examples("qrad operators.npz --feed 1,1 --feed 1,-1", "qrad operators.mat --format json"))
@click.argument("operators")
@shared("--delay", "--fixture", "--smooth", "--wave-def")
def qrad(operators: str, **options: Any) -> None:
    """Q_rad and the other Q-factors from a solver's operators.

    OPERATORS is a .npz or .mat file with frequency_hz, Z, dZ_domega and P, and optionally D and R_loss.
    """
    with Run("qrad", options) as run:
        settings = run.settings(operators)
        from multiq_cli.mom.operators import read_operators
        from multiq_cli.studies.qrad import qrad

        run.finish(Report("qrad", qrad(operators, read_operators(Source(operators)), settings)))


@click.command(
    epilog=examples(
        "dipoles --count 5 --spacing 0.25 -o five.s5p",
        "dipoles --count 2 --spacing 0.125 --f0 2.4GHz --operators pair.npz",
    )
)
@click.option("--count", type=click.IntRange(1, 256), metavar="N", default=2, help="Number of dipoles. Default: 2.")
@click.option(
    "--spacing", metavar="WL", default="0.5", help="Distance between them, in wavelengths at f0. Default: 0.5."
)
@click.option("--length", metavar="WL", default="0.5", help="Length of each. Default: 0.5.")
@click.option("--radius", metavar="WL", default="0.00125", help="Radius of the wire. Default: 0.00125.")
@click.option(
    "--segments",
    type=click.IntRange(2),
    metavar="N",
    help="An even number on each wire. Default: 40 a wavelength, at least 20.",
)
@click.option(
    "--f0", metavar="FREQ", default="1GHz", help="Where the wavelength and the operators are taken. Default: 1GHz."
)
@axis(121, "0.7 f0, and up to 1.3 f0")
@click.option("-o", "--output", metavar="FILE", help="Write the sweep to this .sNp file.")
@click.option("--operators", metavar="FILE", help="Write the operators at f0 to this .npz file.")
def dipoles(count: int, segments: int | None, points: int, operators: str | None, **options: Any) -> None:
    """Simulate a row of parallel thin-wire dipoles."""
    with Run("dipoles", options) as run:
        if not run.output and not operators:
            raise SettingError(f"there is nothing to write. Give -o FILE.s{count}p, --operators FILE.npz, or both.")
        if operators and not operators.lower().endswith(".npz"):
            raise SettingError("--operators writes a NumPy archive. End its name in .npz.")
        run.guard([], [operators])
        f0, (start, stop) = run.parsed("f0", units.frequency, options["f0"]), run.frequencies()
        start, stop = start or 0.7 * f0, stop or 1.3 * f0
        if start >= stop or points < 3:
            raise SettingError(
                f"the sweep, {units.span(start, stop)}, must rise and have 3 points or more. "
                "Check --f0, --from, --to and --points."
            )
        spacing, length, radius = (
            run.parsed(name, lambda text: units.wavelengths(text, f0), options[name])
            for name in ("spacing", "length", "radius")
        )
        from multiq_cli.mom.dipoles import DipoleRow, default_segments
        from multiq_cli.studies.dipoles import dipole_file

        row = DipoleRow(count, spacing, length, radius, segments or default_segments(length))
        row.check(max(stop / f0 if run.output else 1, 1))
        files = {run.output: dipole_file(run.output, row, f0, (start, stop, points))} if run.output else {}
        files |= {operators: row.operators(f0).npz()} if operators else {}
        for name, content in files.items():
            write_whole(name, content)
            tell(f"Wrote {name}.")
