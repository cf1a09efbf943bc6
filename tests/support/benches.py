"""True boards, built in scikit-rf without multiq's circuit, and what an analyser would measure on them."""

import re
from dataclasses import dataclass
from functools import reduce

import numpy as np
import skrf

_PREFIXES = {"nH": 1e-9, "pF": 1e-12, "R": 1}


@dataclass(frozen=True)
class TrueBoard:
    """A connector, a track and `pads`. The last four fields give it a form that `retune` does not model."""

    connector: float = 0.07e-12
    track: float = 150e-12
    track_ohm: float = 53.0
    track_nepers: float = 0.015
    between: float = 6e-12
    pad: float = 0.1e-12
    via: float = 0.45e-9
    coil_farads: float = 0.06e-12
    capacitor_henries: float = 0.25e-9
    link_henries: float = 0.15e-9
    pads: tuple = ("shunt", "series", "shunt")
    inductor_q: float = 50.0
    launch_henries: float = 0.0
    bend_farads: float = 0.0  # halfway along the track
    series_pad_farads: float = 0.0  # to ground, at each end of a pad in series
    uneven: float = 0.0  # the share by which the vias and pads grow from one to the next

    def two_port(self, f, parts):
        """The board with `parts`, each like ("L", 3.3e-9) or None, from the connector on."""
        return skrf.Network(f=f, f_unit="Hz", s=self._scattering(f, parts), z0=50)

    def _scattering(self, f, parts):
        jw = 2j * np.pi * f
        half = _line(f, self.track / 2, self.track_ohm, self.track_nepers / 2)
        chain = [
            _series(jw * self.launch_henries),
            _shunt(jw * self.connector),
            half,
            _shunt(jw * self.bend_farads),
            half,
        ]
        for index, (position, part) in enumerate(zip(self.pads, parts, strict=True)):
            grown = 1 + self.uneven * (index - 1)
            if index:
                chain.append(_line(f, self.between * grown, 60, 0))
            if position == "series":
                land = _shunt(jw * self.series_pad_farads)
                chain += [land, _series(self._impedance(jw, part or ("R", 0))), land]
            else:
                through_part = 1 / (self._impedance(jw, part) + jw * self.via * grown) if part else 0
                chain.append(_shunt(jw * self.pad * grown + through_part))
        return skrf.network.a2s(reduce(np.matmul, chain), 50)

    def measured(self, antenna, parts, noise=0.0, seed=0):
        """The reflection at the connector, with white noise of this RMS."""
        network = self.two_port(antenna.f, parts) ** antenna
        draws = np.random.default_rng(seed).normal(size=(2, *network.s.shape))
        network.s = network.s + noise * (draws[0] + 1j * draws[1]) / np.sqrt(2)
        return network

    def efficiency_db(self, antenna, parts):
        """The lowest share of the available power that enters the antenna, over its frequencies."""
        s = self._scattering(antenna.f, parts)
        load = antenna.s[:, 0, 0]
        share = np.abs(s[:, 1, 0] / (1 - s[:, 1, 1] * load)) ** 2 * (1 - np.abs(load) ** 2)
        return 10 * np.log10(share.min())

    def _impedance(self, jw, part):
        element, value = part
        if element == "L":
            return 1 / (1 / (jw * value * (1 - 1j / self.inductor_q)) + jw * self.coil_farads)
        if element == "C":
            return 1 / (jw * value * (1 - 1j / 200)) + jw * self.capacitor_henries
        return value + jw * self.link_henries


def board_of(stated, **more):
    """The true board that a line of `boards.jsonl` states."""
    strays = stated["strays"]
    own = {name: value for name, value in stated.items() if name != "strays"}
    return TrueBoard(**own, coil_farads=strays["L"], capacitor_henries=strays["C"], link_henries=strays["R"], **more)


def parts_of(text):
    """The parts that a text like `1.2pF,0R,-` states."""
    parts = []
    for item in text.split(","):
        found = re.fullmatch(r"([\d.e+-]+)(nH|pF|R)", item)
        element = {"nH": "L", "pF": "C", "R": "R"}[found[2]] if found else None
        parts.append((element, float(found[1]) * _PREFIXES[found[2]]) if found else None)
    return parts


def chosen_parts(result):
    """What a result puts on the pads, from the connector on."""
    on_pads = [step for step in result.networks[0] if step.position in ("series", "shunt")]
    return [(step.element, step.value) if step.element else None for step in on_pads]


def in_band(antenna, low, high):
    return antenna.interpolate(skrf.Frequency(low, high, 15, "Hz"), kind="cubic")


def _series(impedance):
    one = np.ones_like(impedance)
    return np.array([[one, impedance], [0 * one, one]]).transpose(2, 0, 1)


def _shunt(admittance):
    return _series(admittance).transpose(0, 2, 1)


def _line(f, delay, ohms, nepers):
    exponent = nepers + 2j * np.pi * f * delay
    cosh, sinh = np.cosh(exponent), np.sinh(exponent)
    return np.array([[cosh, ohms * sinh], [sinh / ohms, cosh]]).transpose(2, 0, 1)
