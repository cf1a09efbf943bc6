"""The paper: V. Neuman, M. Capek and L. Jelinek, "Multiport Antenna Q-factor", arXiv:2605.12564.

Arrays go in and out, and nothing here imports another folder. Read the files in this order, beside the paper, whose
equations have the numbers in brackets.

    spline.py, smoothing.py    the samples of S  →  S, S′ and S″ at any frequency
    admittance.py              S  →  y₀ = g₀ + i·b₀, with y′ and y″                                      (19)
    network.py                 a line R₀ and a shunt B on each port, and the waves a and b on them       (20), (21)
    matching.py                the R₀ and B that leave the least reflection at ω₀
    solve.py                   a feed  →  the voltages, the waves, and TARC = √(1 − η)                   (1), (25)
    qfactor.py                 Q_TARC = √(−ω₀²η″/2), and Q_ZM and Q_rad to compare it with               (24), (30)
    band.py                    the band on the curve, and F ≈ 2Γ_max/Q_TARC                              (2), (3), (32)

`jet.py` carries a quantity with its derivatives through all these formulas, so that η″ is exact without being written
out as in (26) to (29). The rest goes beyond the paper: `matching_search.py` and `coupled.py` hold further matchings,
and where the samples are few, `interpolant.py` puts a model of `rational.py` and `coarse.py` in the spline's place.
"""

from typing import Literal

Z0 = 50.0
"""The usual reference, in ohms. S is always smoothed on it, so that a file's own reference cannot move a result."""


Position = Literal["shunt", "series"]


Drive = Literal["voltage", "wave"]
WaveDefinition = Literal["power", "pseudo", "traveling"]
