"""The commands that ask about one Touchstone file. Each imports its study late, so that --help is instant."""

from typing import Any

import click

from multiq_cli import units
from multiq_cli.commands.options import axis, examples, shared
from multiq_cli.commands.run import Run
from multiq_cli.files import Source
from multiq_cli.output.report import Report
from multiq_cli.studies.result import Result, extended

_LEVELS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5)


@click.command(
    epilog=examples(
        "analyze array.s4p --f0 2.4GHz",
        "analyze pair.s2p --f0 1GHz --feed 1,1 --feed 1,-1 --plot tarc.svg",
        "analyze patch.s1p --match none --tarc-max -10dB --delay 1.2ns",
    )
)
@click.argument("file")
@shared()
def analyze(file: str, **options: Any) -> None:
    """Q_TARC, the bandwidth and the matching of each port."""
    with Run("analyze", options) as run:
        settings = run.settings(file)
        from multiq_cli.studies import analyze, curves

        if not run.plot:
            run.finish(Report("analyze", analyze.analyze(Source(file), settings)))
        traced = curves.tarc(Source(file), settings, curves.Axis())
        run.finish(Report("analyze", [extended(each, Result) for each in traced], curves=traced))


@click.command(
    epilog=examples(
        "tarc pair.s2p --f0 1GHz --feed 1,1 --feed 1,-1",
        "tarc pair.s2p --f0 1GHz --from 0.9GHz --to 1.1GHz -o curve.csv",
    )
)
@click.argument("file")
@axis(401, "a few times the band around f0")
@shared()
def tarc(file: str, points: int, **options: Any) -> None:
    """TARC over frequency, with the matching of f0 held fixed."""
    with Run("tarc", options) as run:
        settings, ends = run.settings(file), run.frequencies()
        from multiq_cli.studies import curves

        traced = curves.tarc(Source(file), settings, curves.Axis(*ends, points))
        run.finish(Report("tarc", traced, curves=traced))


@click.command(
    epilog=examples(
        "bandwidth pair.s2p --f0 1GHz --plot levels.pdf", "bandwidth pair.s2p --f0 1GHz --levels 0.1,-10dB,vswr:2"
    )
)
@click.argument("file")
@click.option("--levels", metavar="LIST", help="TARC limits, like 0.1,0.2,-10dB. Default: 0.05 to 0.5, and --tarc-max.")
@shared()
def bandwidth(file: str, levels: str | None, **options: Any) -> None:
    """Predicted and swept bandwidth at several TARC limits."""
    with Run("bandwidth", options) as run:
        settings = run.settings(file)
        asked = run.parsed("levels", lambda text: list(map(units.tarc_level, units.items(text))), levels)
        from multiq_cli.studies import curves

        run.finish(
            Report(
                "bandwidth", curves.bandwidth(Source(file), settings, asked or sorted({*_LEVELS, settings.tarc_max}))
            )
        )


@click.command(
    epilog=examples(
        "sweep array.s4p --match shared --plot q.png", "sweep array.s4p --from 2GHz --to 3GHz --points 101 -o q.csv"
    )
)
@click.argument("file")
@axis(51, "the whole file")
@shared()
def sweep(file: str, points: int, **options: Any) -> None:
    """The Q-factors over frequency, matched afresh at each.

    Here --f0 only marks a frequency in the figure.
    """
    with Run("sweep", options) as run:
        settings, ends = run.settings(file), run.frequencies()
        from multiq_cli.studies import curves

        run.finish(Report("sweep", curves.sweep(Source(file), settings, curves.Axis(*ends, points)), mark=settings.f0))


@click.command(epilog=examples("info measured.s2p", "info measured.s2p --f0 2.4GHz --delay 1.2ns"))
@click.argument("file")
@shared("--plot")
def info(file: str, **options: Any) -> None:
    """What a file holds, and whether it is good enough for Q."""
    with Run("info", options) as run:
        settings = run.settings(file)
        run.one_feed(settings)
        from multiq_cli.studies.survey import survey

        run.finish(Report("info", survey=survey(Source(file), settings)))
