"""The Q-factors from a solver's operators at one frequency, the radiation Q among them."""

import math

from multiq_cli.analysis.result import Result
from multiq_cli.antenna.studying import studying
from multiq_cli.antenna.total_efficiency import from_number
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray
from multiq_cli.errors import InputError
from multiq_cli.files.source import Source
from multiq_cli.report.report import Report
from multiq_cli.settings.readable import si
from multiq_cli.solvers.operators.file import Operators, read_operators
from multiq_cli.solvers.operators.reduced import ReducedAntenna
from multiq_cli.solvers.operators.reduction import reduce_to_ports
from multiq_cli.solvers.qrad.options import QradOptions
from multiq_cli.threads import threads_for

_SAME_FREQUENCY = 1e-6


def qrad(source: Source, options: QradOptions) -> Report[Result]:
    """Q_rad and the other Q-factors, from an operator file or from the `operators` of `dipoles`."""
    operators = read_operators(source)
    with studying(source.name), threads_for(len(operators.z)):
        if not all(math.isclose(f0, operators.frequency, rel_tol=_SAME_FREQUENCY) for f0 in options.f0):
            raise InputError(f"the operators are for {si(operators.frequency, 'Hz')} alone. Leave out --f0.")
        if options.rad_eff != 1 and (operators.r_loss is not None or not isinstance(options.rad_eff, float)):
            raise InputError("--rad-eff takes one number here, and only where the file has no R_loss. Leave it out.")
        matrices = reduce_to_ports(operators)
        if options.total_eff:
            options = options.but(rad_eff=_from_total(options, operators, matrices.y.value))
        cases = ReducedAntenna.each_feed(matrices, operators.frequency, options.patterns, options)
        return Report("qrad", [each.result(source.name) for each in cases])


def _from_total(options: QradOptions, operators: Operators, y: ComplexArray) -> float:
    """The radiation efficiency that `--total-eff` means for the admittance `y`, as measured on 50 ohms."""
    if operators.r_loss is not None or len(y) > 1 or not isinstance(options.total_eff, float):
        raise InputError("--total-eff takes one number here, for a file with one port and no R_loss. Leave it out.")
    reflection = (1 - Z0 * y[0, 0]) / (1 + Z0 * y[0, 0])
    efficiency, _ = from_number(options.total_eff, operators.frequency, float(1 - abs(reflection) ** 2))
    return efficiency.value
