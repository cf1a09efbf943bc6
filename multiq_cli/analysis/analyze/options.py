"""The options of `analyze`."""

from multiq_cli.settings.options import Help
from multiq_cli.settings.outputs import AnalysisOptions


class AnalyzeOptions(AnalysisOptions):
    HELP = Help(
        operand="FILE",
        summary="Q_TARC, the bandwidth and the matching of each port.",
        examples=[
            "array.s4p --f0 2.4GHz",
            'pair.s2p --f0 1GHz --feed "1,1" --feed "1,-1" --plot tarc.svg',
            "array.s4p --f0 2.4GHz --patterns fields/ --tarc-max eff:70%",
            "patch.s1p --match none --tarc-max -10dB --delay 1.2ns",
        ],
        also_called="q qfactor",
    )
