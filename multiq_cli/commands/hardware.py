"""The commands that lead from a number to hardware."""

from typing import Any

import click

from multiq_cli import layout, units
from multiq_cli.commands.options import examples, shared
from multiq_cli.commands.run import Run
from multiq_cli.commands.streams import progress, tell
from multiq_cli.errors import SettingError
from multiq_cli.files import Source, write_whole
from multiq_cli.output.hardware_pages import NEW_PATTERN
from multiq_cli.output.report import Report


@click.command(
    epilog=examples(
        "design pair.s2p --f0 1GHz --feed 1,-1", "design pair.s2p --f0 1GHz --series E24 --export matched.s2p"
    )
)
@click.argument("file")
@click.option(
    "--series",
    type=click.Choice(["E12", "E24", "E96"], case_sensitive=False),
    metavar="[E12|E24|E96]",
    help="Round the parts to these preferred values.",
)
@click.option("--export", metavar="FILE", help="Write the matched antenna to this .sNp file.")
@shared("--match", "--r0-range")
def design(file: str, series: str | None, export: str | None, **options: Any) -> None:
    """An L-section for each port, and the waves to drive them."""
    with Run("design", options) as run:
        settings = run.settings(file, outputs=[export])
        if export:
            run.one_feed(settings, "--export")
        from multiq_cli.studies.analyze import each_feed
        from multiq_cli.studies.curves import Axis, traced
        from multiq_cli.studies.design import design, matched_file
        from multiq_cli.studies.inputs import opened

        with opened(Source(file), settings) as antenna:
            results, built = zip(*(design(ideal, series) for ideal in each_feed(antenna, settings)), strict=True)
            if export:
                write_whole(export, matched_file(export, results[0], built[0]))
            curves = traced(built, results, Axis()) if run.plot else ()
        run.finish(Report("design", results, curves=curves))


@click.command(
    epilog=examples("optimize five.s5p --f0 1GHz", "optimize five.s5p --f0 1GHz --feed triangle --phase-only --seed 7")
)
@click.argument("file")
@click.option(
    "--objective",
    type=click.Choice(["bandwidth", "q"], case_sensitive=False),
    default="bandwidth",
    help="The widest swept band (default), or the lowest Q_TARC.",
)
@click.option("--phase-only", is_flag=True, help="Keep the magnitudes of --feed.")
@click.option(
    "--min-amplitude", metavar="SHARE", default="0.1", help="Smallest entry, as a share of the largest. Default: 0.1."
)
@click.option("--seed", type=click.IntRange(0), metavar="N", default=0, help="Seed of the random starts. Default: 0.")
@shared()
def optimize(file: str, **options: Any) -> None:
    """Find the feed with the widest band or the lowest Q.

    The search starts from --feed. A new feed changes the radiation pattern, which a Touchstone file cannot show.
    """
    with Run("optimize", options) as run:
        settings = run.settings(file, r0_range=(10.0, 1000.0))
        run.one_feed(settings)
        smallest = run.parsed("min_amplitude", units.fraction, options["min_amplitude"])
        from multiq_cli.studies.analyze import each_feed
        from multiq_cli.studies.curves import Axis, traced
        from multiq_cli.studies.inputs import opened
        from multiq_cli.studies.optimize import Goal, optimize

        goal = Goal(options["objective"], options["phase_only"], smallest, options["seed"])
        with opened(Source(file), settings) as antenna, progress("Searching") as advance:
            start = next(each_feed(antenna, settings))
            result, best = optimize(start, goal, advance)
            curves = traced([best, start], [result, result.start], Axis()) if run.plot else ()
        if run.format in ("json", "csv"):
            tell(NEW_PATTERN)
        run.finish(Report("optimize", [result], curves=curves))


@click.command(
    epilog=examples(
        "scan array.s16p --f0 2.4GHz --grid 4x4 --spacing 62.46mm --plot scan.png",
        "scan five.s5p --f0 1GHz --grid 5 --spacing 0.5lambda --theta 0:60:10",
    )
)
@click.argument("file")
@click.option("--grid", metavar="NX[xNY]", help="Elements in the xy plane, numbered along x first.")
@click.option("--spacing", metavar="DX[,DY]", help="The grid's pitch with its unit: 62.46mm or 0.5lambda.")
@click.option("--positions", metavar="FILE", help="A CSV file with x, y and z of each port, in place of a grid.")
@click.option(
    "--theta", metavar="LO:HI:STEP", default="-60:60:5", help="Degrees from broadside, HI included. Default: -60:60:5."
)
@click.option("--phi", metavar="DEG", default="0", help="Degrees from the x axis. Default: 0.")
@click.option("--rematch", is_flag=True, help="Match anew at each angle, instead of once at broadside.")
@shared()
def scan(file: str, grid: str | None, spacing: str | None, positions: str | None, **options: Any) -> None:
    """TARC, Q, bandwidth and active VSWR as the beam is steered."""
    with Run("scan", options) as run:
        settings = run.settings(file, inputs=[positions] if positions else [])
        run.one_feed(settings)
        if grid and spacing and not positions:
            places = layout.grid(grid, spacing)
        elif positions and not grid and not spacing:
            places = layout.read_positions(positions)
        else:
            raise SettingError("say where the elements are: either --grid with --spacing, or --positions.")
        theta, phi = (
            run.parsed("theta", layout.angles, options["theta"]),
            run.parsed("phi", units.angle, options["phi"]),
        )
        from multiq_cli.studies.analyze import each_feed
        from multiq_cli.studies.curves import Axis, traced
        from multiq_cli.studies.inputs import opened
        from multiq_cli.studies.scan import Steering, scan

        with opened(Source(file), settings) as antenna:
            plan = Steering(places, theta, phi, options["rematch"])
            results, tuned = zip(*scan(next(each_feed(antenna, settings)), plan), strict=True)
            curves = traced(tuned, results, Axis(points=201)) if run.plot else ()
        run.finish(Report("scan", results, curves=curves))
