"""The options of `bandwidth`."""

from multiq_cli.settings import units
from multiq_cli.settings.options import Help, Option
from multiq_cli.settings.outputs import AnalysisOptions


class BandwidthOptions(AnalysisOptions):
    HELP = Help(
        operand="FILE",
        summary="Predicted and swept bandwidth at several TARC limits.",
        examples=[
            "pair.s2p --f0 1GHz --plot levels.pdf",
            'pair.s2p --f0 1GHz --levels "0.1,-10dB,vswr:2"',
        ],
        groups={"TARC limits": "--levels"},
    )

    levels = Option(
        units.each(units.tarc_level),
        None,
        "LIST",
        'TARC limits: "0.1,-10dB".',
        "0.05 to 0.5, and --tarc-max",
        joint=",",
    )
