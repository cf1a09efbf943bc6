"""The notes of a result: what was done to the data, and what its figures leave out. No gate depends on them."""

from collections.abc import Iterator

from multiq_cli.analysis.result import Result
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.units import percent, significant

_IDLE_SHARE_THAT_MATTERS = 0.05
_CHANGE_OF_Q_THAT_MATTERS = 0.02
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

QUIETER_ROOM = "Move the antenna away from walls, cables and hands, or use absorbers. A wider sweep helps too."


def notes_on(matched: MatchedAntenna) -> Iterator[str]:
    antenna, settings = matched.point.antenna, matched.settings
    yield from notes_on_data(antenna, settings)
    if settings.patterns:
        yield from settings.patterns.notes
    yield from clutter_note(matched)
    yield from idle_note(matched.idle_share, matched.idle_is_loss, settings.rad_eff != 1)


def notes_on_data(antenna: Antenna, settings: Settings) -> Iterator[str]:
    """How the file was read, and what was removed from it."""
    yield from antenna.notes
    if settings.deripple:
        yield f"--deripple removed {antenna.ripple.cause}." if antenna.ripple else "--deripple found nothing to remove."


def clutter_note(matched: MatchedAntenna) -> Iterator[str]:
    """How much clutter was left out, where that changes Q."""
    decluttered, own, measured = matched.point.decluttered, matched.parabola, matched.measured_parabola
    if not decluttered or not (own or measured):
        return
    if own and measured and abs(measured.q / own.q - 1) < _CHANGE_OF_Q_THAT_MATTERS:
        return
    as_measured = f"Q = {significant(measured.q, 3)}" if measured else "no Q"
    without = "" if own else " Without it the efficiency does not peak here."
    yield (
        f"Q leaves out clutter of {decluttered.decibels:.0f} dB, as from the echoes of a room.{without} The slope as "
        f"measured gives {as_measured} (--smooth local). {QUIETER_ROOM}"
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


def idle_note(share: float, is_loss: bool, has_rad_eff: bool) -> Iterator[str]:
    """How much of the accepted power the loads on idle ports take, where that is much."""
    if not share > _IDLE_SHARE_THAT_MATTERS:
        return
    taken = f"The loads on the idle ports take {percent(share, 2)} of the power that the antenna accepts at f0"
    if is_loss:
        on_top = ", on top of --rad-eff" if has_rad_eff else ""
        yield (
            f"{taken}, which counts as loss{on_top}. If those ports are really open or shorted, say so with "
            "--terminate."
        )
    else:
        unless = ", unless --rad-eff includes it" if has_rad_eff else ""
        yield f"{taken}. TARC counts that as radiated here{unless}; `multiq design` counts it as loss."
