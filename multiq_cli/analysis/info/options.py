"""The options of `info`."""

from multiq_cli.settings.options import Help
from multiq_cli.settings.outputs import AnalysisOptions


class InfoOptions(AnalysisOptions):
    HELP = Help(
        operand="FILE",
        summary="What a file holds, and whether it is good enough for Q.",
        examples=[
            "measured.s2p",
            "measured.s2p --f0 2.4GHz --delay 1.2ns",
        ],
    )
