"""The note that says why Q_rad and Q_TARC differ."""

from collections.abc import Iterator

from multiq_cli.analysis.result import Result
from multiq_cli.settings.readable import significant

_RATIO_OF_Q_THAT_MATTERS = 1.5
_EFFICIENCY_THAT_MATTERS = 0.95
_SLOPES_CANCEL = (
    "Q_rad counts all the stored energy, and Q_TARC only how fast the impedance changes at f0. Where two resonances "
    "meet, such as a series and a parallel one, their changes partly cancel while their energies add. Q_TARC is "
    "then the better guide to the band at a strict limit, but may overstate it at a loose one."
)
_PORTS_DETUNE = (
    "Q_rad counts the stored energy of the whole antenna, and Q_TARC how fast each port leaves its own match. Coupled "
    "ports can do that much faster than the energy suggests, above all where one of them takes little power."
)
_LARGE_ANTENNA = (
    "Q_rad counts the stored energy, and Q_TARC how fast the impedance changes at f0. On an antenna that is not small "
    "against the wavelength, the impedance can change faster than the energy suggests, and Q_TARC is the better guide."
)


def note_on_q_rad(result: Result) -> Iterator[str]:
    """Why Q_TARC and Q_rad differ, where one is half as large again as the other."""
    q_tarc, q_rad = result.q_tarc, result.q_rad
    if not (q_tarc and q_rad) or _are_alike(q_tarc, q_rad):
        return
    higher, lower = ("Q_rad", "Q_TARC") if q_rad > q_tarc else ("Q_TARC", "Q_rad")
    sentences = [f"{higher} is {max(q_rad / q_tarc, q_tarc / q_rad):.1f} times {lower}."]

    # Heat lowers the Q of the impedance by η_rad, and counting it in TARC lowers Q_TARC by √η_rad more.
    with_losses = q_rad * result.rad_eff ** (1 if result.settings["ignore_loss"] else 1.5)
    if result.rad_eff < _EFFICIENCY_THAT_MATTERS:
        sentences.append(
            f"Q_rad counts only the radiated power, and the losses alone would bring Q_TARC down to "
            f"{significant(with_losses, 3)}."
        )
    if not _are_alike(q_tarc, with_losses):
        if q_tarc < with_losses:
            sentences.append(_SLOPES_CANCEL)
        else:
            sentences.append(_PORTS_DETUNE if result.ports > 1 else _LARGE_ANTENNA)
        sentences.append("For the true band, give a sweep of this antenna to `multiq analyze`.")
    yield " ".join(sentences)


def _are_alike(one: float, other: float) -> bool:
    return max(one, other) < _RATIO_OF_Q_THAT_MATTERS * min(one, other)
