"""The Q-factors from a solver's operators at one frequency, the radiation Q among them."""

import math

from multiq_cli.analysis.reduced import Reduced
from multiq_cli.antenna.opening import studying
from multiq_cli.errors import InputError
from multiq_cli.readers.operators import read_operators
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Result
from multiq_cli.results.report import Report
from multiq_cli.settings.solvers import QradOptions
from multiq_cli.settings.units import si
from multiq_cli.solvers.reduction import reduce_to_ports
from multiq_cli.studies.study import study


@study(Result)
def qrad(source: Source, options: QradOptions) -> Report[Result]:
    """Q_rad and the other Q-factors, from an operator file or from the `operators` of `dipoles`."""
    operators = read_operators(source)
    with studying(source.name):
        if not all(math.isclose(f0, operators.frequency, rel_tol=1e-6) for f0 in options.f0):
            raise InputError(f"the operators are for {si(operators.frequency, 'Hz')} alone. Leave out --f0.")
        if options.rad_eff != 1 and (operators.r_loss is not None or not isinstance(options.rad_eff, float)):
            raise InputError("--rad-eff takes one number here, and only where the file has no R_loss. Leave it out.")
        cases = Reduced.each_feed(reduce_to_ports(operators), operators.frequency, options.patterns, options)
        return Report("qrad", [each.result(source.name) for each in cases])
