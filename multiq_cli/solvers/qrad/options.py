"""The options of `qrad`."""

from collections.abc import Iterator

from multiq_cli.settings.options import Help
from multiq_cli.settings.outputs import AnalysisOptions
from multiq_cli.solvers.options import OF_A_MEASUREMENT


class QradOptions(AnalysisOptions):
    HELP = Help(
        operand="OPERATORS",
        summary="Q_rad and the other Q-factors from a solver's operators.\n\nOPERATORS is a .npz or .mat file with "
        "frequency_hz, Z, dZ_domega and P, and optionally D and R_loss.",
        examples=[
            'operators.npz --feed "1,1" --feed "1,-1"',
            "operators.mat --format json",
        ],
    )

    ALSO_READS = "Operators"
    WITHOUT = OF_A_MEASUREMENT

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from (
            (name, why) for name, why in super().idle() if name != "ignore_loss"
        )  # the operators may hold losses
