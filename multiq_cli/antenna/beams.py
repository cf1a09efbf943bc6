"""The beams of a phased array: where its elements are, the taper on them, and the feed for each direction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from multiq_cli.antenna.dips import design_frequency
from multiq_cli.antenna.excitation import weights
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.antenna.tapers import steering_delays, taper_at
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, Notice, counted
from multiq_cli.files.tables.positions import read_positions
from multiq_cli.settings.steering import Place, Steering
from multiq_cli.settings.units import SPEED_OF_LIGHT


@dataclass(frozen=True, eq=False)
class SteeredBeam:
    """The `feed` (P,) that points the beam at `theta` and `phi`, in degrees, at f₀.

    With true time delay, `delays` (P,) are the radians of its phases that grow with frequency.
    """

    theta: float
    phi: float
    feed: ComplexArray
    delays: RealArray | None = None

    def sent_into(self, matched: MatchedAntenna) -> MatchedAntenna:
        """The antenna with this beam behind the matching that it has."""
        return self.pointing(matched.refed(self.feed))

    def pointing(self, matched: MatchedAntenna) -> MatchedAntenna:
        """An antenna that has this feed, with the delays too, and with its gain taken towards the beam by default."""
        if self.delays is not None:
            matched = matched.delayed(self.delays)
        direction = matched.settings.direction or (self.theta, self.phi)
        return replace(matched, settings=matched.settings.but(direction=direction))


@dataclass(frozen=True, eq=False)
class PhasedArray:
    """Elements at `places`, with the `feed` (P,) that they have before they are steered."""

    places: Sequence[Place]
    feed: ComplexArray
    options: Steering
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, antenna: Antenna, options: Steering, loads: Sequence[int] = ()) -> "PhasedArray":
        """The array for options with one feed. Its elements are the antenna's ports, less those that are `loads`."""
        antenna.need_phase("a beam cannot be steered without one")
        places = read_positions(options.positions) if options.positions else options.grid_places()
        is_element = ~np.isin(antenna.ports, loads)
        elements = int(is_element.sum())
        if len(places) != elements:
            raise InputError(
                f"the array has {counted(len(places), 'element')}, but the antenna has {counted(elements, 'port')}"
                f"{' with a generator' if loads else ''}. Correct --grid or --positions, or choose ports with --ports."
            )

        rough_f0 = options.f0[0] if options.f0 else (antenna.low + antenna.high) / 2
        amplitudes, warnings = _feed_at(_in_wavelengths(places, rough_f0), options)
        feed = np.zeros(len(is_element), complex)
        feed[is_element] = amplitudes
        own_place = np.maximum(np.cumsum(is_element) - 1, 0)  # a load sends nothing, so any place serves it
        return cls([places[index] for index in own_place], feed, options, warnings)

    def beam(self, theta: float, phi: float, f0: float) -> SteeredBeam:
        delays = steering_delays(_in_wavelengths(self.places, f0), *np.radians([theta, phi]))
        feed = self.feed * np.exp(-1j * delays)
        return SteeredBeam(theta, phi, feed, delays if self.options.true_time_delay else None)

    def beams(self, f0: float) -> list[SteeredBeam]:
        """Each θ in each plane, plane by plane."""
        return [self.beam(theta, phi, f0) for theta, phi in self.options.directions]


class Steered(NamedTuple):
    """An antenna as it is `matched` for each of the `beams`, and as it is at `broadside`."""

    beams: list[SteeredBeam]
    matched: list[MatchedAntenna]
    broadside: MatchedAntenna
    warnings: tuple[Notice, ...]


def steered(antenna: Antenna, options: Steering, rematch: bool = False) -> Steered:
    """The antenna for each beam, behind the matching of broadside or with `rematch` its own.

    The options have one feed and at most one f₀.
    """
    array = PhasedArray.of(antenna, options)
    point = antenna.at(design_frequency(antenna, array.feed, options))

    def matched_for(beam: SteeredBeam) -> MatchedAntenna:
        return MatchedAntenna.matched(point, beam.feed, options.feed[0].name, options)

    broadside = matched_for(array.beam(0, 0, point.f0))
    beams = array.beams(point.f0)
    matched = [beam.pointing(matched_for(beam)) if rematch else beam.sent_into(broadside) for beam in beams]
    return Steered(beams, matched, broadside, array.warnings)


def _in_wavelengths(places: Sequence[Place], f0: float) -> RealArray:
    """The positions (P, 3) at f₀. Each coordinate of a place is a sum of metres and wavelengths."""
    return np.asarray(np.array(places) @ [f0 / SPEED_OF_LIGHT, 1])


def _feed_at(positions: RealArray, options: Steering) -> tuple[ComplexArray, tuple[Notice, ...]]:
    """The stated feed on elements at these positions, and a warning if its taper cannot be laid over them."""
    stated = options.feed[0]
    in_order = weights(stated, len(positions))
    if stated.taper is None or stated.taper == "uniform":
        return in_order, ()
    laid_out = taper_at(stated.taper, positions, stated.sidelobe_db)
    if laid_out is not None:
        return laid_out.astype(complex), ()
    message = (
        f"The positions are neither a line nor a full grid, so the taper {stated.name} follows the order of the ports, "
        "and does not give the side lobes that it is made for. Give --feed a number for each port, or a file of them."
    )
    return in_order, (Notice("taper-order", message),)
