"""The options of `sweep`."""

from multiq_cli.settings.axis import Axis
from multiq_cli.settings.options import Help
from multiq_cli.settings.outputs import AnalysisOptions


class SweepOptions(Axis, AnalysisOptions):
    HELP = Help(
        operand="FILE",
        summary="The Q-factors over frequency, matched afresh at each.\n\n"
        "Here --f0 only marks a frequency in the figure.",
        examples=[
            "array.s4p --match shared --plot q.png",
            "array.s4p --from 2GHz --to 3GHz --points 101 -o q.csv",
        ],
        groups={"Frequencies": "--from --to --points"},
    )

    start = Axis.start.usually(None, "the file's first")
    stop = Axis.stop.usually(None, "the file's last")
    points = Axis.points.usually(51, "51")
