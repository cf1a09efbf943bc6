"""The notes of a result: what was done to the data, and what its figures leave out. No gate depends on them."""

from collections.abc import Iterator

from multiq_cli.antenna.doubts.concerns import Concern
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.readable import percent, significant

_IDLE_SHARE_THAT_MATTERS = 0.05
_CHANGE_OF_Q_THAT_MATTERS = 0.02


_FAINTEST_ROOM_DB = -75  # a fainter one is no reason to move an antenna, and is what solvers leave


def notes_on(matched: MatchedAntenna, concerns: Concern) -> Iterator[str]:
    antenna, settings = matched.point.antenna, matched.settings
    yield from notes_on_data(antenna, settings)
    if settings.patterns:
        yield from settings.patterns.notes
    if Concern.Q in concerns:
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
        f"Q leaves out {clutter_in_words(decluttered.decibels)}.{without} The slope as measured gives {as_measured} "
        f"(--smooth local). {cure_for_clutter(decluttered.decibels)}"
    )


def clutter_in_words(level_db: float) -> str:
    if level_db < _FAINTEST_ROOM_DB:
        return f"a faint waviness of {level_db:.0f} dB, as from a solver's convergence or an interpolated sweep"
    return f"clutter of {level_db:.0f} dB, as from the echoes of a room"


def cure_for_clutter(level_db: float) -> str:
    if level_db < _FAINTEST_ROOM_DB:
        return "Tighten the solver's tolerance, or solve single frequencies around f0."
    return "Move the antenna away from walls, cables and hands, or use absorbers. A wider sweep helps too."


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
