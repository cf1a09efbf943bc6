"""The options of `tarc`."""

from multiq_cli.settings.axis import Axis
from multiq_cli.settings.options import Help
from multiq_cli.settings.outputs import AnalysisOptions


class TarcOptions(Axis, AnalysisOptions):
    HELP = Help(
        operand="FILE",
        summary="TARC over frequency, with the matching of f0 held fixed.",
        examples=[
            'pair.s2p --f0 1GHz --feed "1,1" --feed "1,-1"',
            "pair.s2p --f0 1GHz --from 0.9GHz --to 1.1GHz -o curve.csv",
        ],
        groups={"Curve": "--from --to --points"},
    )

    PAGE_HAS_LEVELS = True
