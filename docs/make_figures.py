"""Redraw the manual's figures, except those of validation.md: python docs/make_figures.py"""

from contextlib import chdir
from pathlib import Path

import numpy as np
import skrf

import multiq_cli
from multiq_cli.report.figures.figure import content_of

DOCS = Path(__file__).resolve().parent
ISM_BAND = "902:928MHz"
UNITS = 20
ODD_UNIT = 13
SPREAD = 0.002
DETUNING = 0.03


def save(name, drawn):
    (DOCS / "figures" / name).write_bytes(content_of(drawn.plot(), "png"))


def production_run():
    """Copies of the sample dipole, tuned to 915 MHz with a small spread. One of them is detuned."""
    dipole = skrf.Network()
    dipole.read_touchstone("dipole.s1p")
    nominal = 915e6 / multiq_cli.view(dipole)[0].dip_hz
    random = np.random.default_rng(0)
    units = []
    for number in range(1, UNITS + 1):
        shift = DETUNING if number == ODD_UNIT else random.normal(0, SPREAD)
        frequency = skrf.Frequency.from_f(dipole.f * nominal * (1 + shift), unit="Hz")
        units.append(skrf.Network(frequency=frequency, s=dipole.s, name=f"unit{number:02}"))
    return units


def main():
    save("view.png", multiq_cli.view("dipole.s1p", band=ISM_BAND))
    save("run.png", multiq_cli.view(*production_run(), band=ISM_BAND, start="800MHz", stop="1050MHz"))
    save(
        "match.png",
        multiq_cli.design(
            ["ifa.s1p", "ifa_hand.s1p"],
            band="2400:2483.5MHz",
            ladder="line 60ps, pi",
            pad="0.1pF",
            via="0.5nH",
            series="E24",
        ),
    )
    save("tarc.png", multiq_cli.tarc.report("dipoles2_d0.750.s2p", f0="1GHz", feed=["1,1", "1,-1"]))
    row = {"grid": 5, "spacing": "0.5lambda", "theta": "0:60:15"}
    save("beams.png", multiq_cli.design("dipoles5_d0.500.s5p", band="950:1050MHz", parts=2, alike=True, **row))
    save("shape.png", multiq_cli.shape("plate.toml", f0="1GHz"))


if __name__ == "__main__":
    with chdir(DOCS.parent / "sample_data"):
        main()
