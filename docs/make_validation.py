"""Rebuild the figures and tables of validation.md: python docs/make_validation.py"""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import multiq_cli
from multiq_cli import analyze, bandwidth, qrad, solve, sweep
from multiq_cli.files.networks import read_network
from multiq_cli.files.source import Source
from multiq_cli.report.figures.chart import draw_chart
from multiq_cli.report.figures.figure import content_of
from multiq_cli.report.figures.style import plain_logarithmic
from multiq_cli.report.page import page_of

DOCS = Path(__file__).parent
SAMPLES = DOCS.parent / "sample_data"
F0 = 1e9
PAIR, FIVE = ("1,1", "1,-1"), ("triangle", "binomial", "chebyshev:20")


@cache
def solved(count, spacing):
    return multiq_cli.dipoles(count=count, spacing=spacing, f0=F0)


def titled(network, title):
    (network := network.copy()).name = title
    return network


def dipoles(count, spacing, title):
    return titled(solved(count, spacing).network, title)


def sample(name):
    return titled(read_network(Source(str(SAMPLES / name))).network, name)


@cache
def q_factors(count, spacing, feed):
    """Q_TARC, Q_FBW, Q_ZM and Q_rad, and the result of the sweep."""
    result = analyze(solved(count, spacing).network, F0, feed, plot=False)
    return result.q_tarc, result.q_fbw, result.q_zm, qrad(solved(count, spacing).operators, feed=feed).q_rad, result


def four_curves(axes, x, values):
    for column, (kind, style) in zip(values.T, {"TARC": "-", "FBW": ":", "ZM": "--", "rad": "-."}.items(), strict=True):
        axes.plot(x, column, style, label=rf"$Q_\mathrm{{{kind}}}$")
    axes.set_yscale("log")
    plain_logarithmic(axes, "y")
    axes.set(ylabel="Q-factor")
    axes.grid(alpha=0.25)


def over_size(name, frequencies):
    """The four patches from `solve`, beside openEMS. The radius a is that of the sphere around the ground."""
    found = solve.report(
        SAMPLES / "patches4.toml", frequencies, match="shared", start=1.7e9, stop=5.6e9, points=1561, plot=False
    )
    network = found[0].network
    swept = [analyze(network, f0, match="shared", plot=False) for f0 in frequencies]
    values = np.array(
        [(each.q_tarc, each.q_fbw, each.q_zm, own.q_rad) for each, own in zip(swept, found, strict=True)], float
    )
    others = sweep(sample("patches4.s4p"), match="shared", start=2.05e9, stop=5.35e9, points=23)
    ka = 2 * np.pi * np.hypot(0.0807, 0.0807) / 299_792_458
    figure = Figure(figsize=(7.6, 4), layout="constrained")
    four_curves(axes := figure.subplots(), ka * frequencies, values)
    axes.plot(
        [ka * each.f0_hz for each in others],
        [each.q_tarc for each in others],
        "k.",
        label=r"$Q_\mathrm{TARC}$, openEMS",
    )
    axes.set(title="Four patches, with a shared match at each frequency", xlabel="$ka$")
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    (DOCS / "figures" / name).write_bytes(content_of(figure, "png"))
    rows = [
        [
            f"{f0 / 1e9:.4g} GHz",
            round(ka * f0, 2),
            *own.tolist(),
            analyze(sample("patches4.s4p"), f0, match="shared").q_tarc,
        ]
        for f0, own in zip(frequencies.tolist(), values, strict=True)
        if round(f0 / 1e7) in (205, 235, 325, 415, 475)
    ]
    return table(["f₀", "ka", "Q_TARC", "Q_FBW", "Q_ZM", "Q_rad", "Q_TARC, openEMS"], rows)


def over_spacing(name, count, feeds, spacings):
    figure = Figure(figsize=(3.6 * len(feeds) + 1, 3.6), layout="constrained")
    for axes, feed in zip(figure.subplots(1, len(feeds), sharey=count > 2), feeds, strict=True):
        values = np.array([q_factors(count, spacing, feed)[:4] for spacing in spacings], float)
        four_curves(axes, spacings, values)
        axes.set(title=f"feed {feed}", xlabel="Spacing (wavelengths)")
    axes.legend(frameon=False)
    (DOCS / "figures" / name).write_bytes(content_of(figure, "png"))


def side_by_side(name, *reports):
    figure = Figure(figsize=(6.2 * len(reports), 3.8), layout="constrained")
    for axes, report in zip(figure.subplots(1, len(reports), squeeze=False)[0], reports, strict=True):
        draw_chart(axes, page_of(report).chart())
    (DOCS / "figures" / name).write_bytes(content_of(figure, "png"))


def tarc(source, start=None, stop=None, **options):
    return multiq_cli.tarc.report(source, start=start, stop=stop, points=801, **options)


def table(titles, rows):
    def cell(value):
        return "-" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)

    head, *body = (f"| {' | '.join(map(cell, line))} |" for line in [titles, *rows])
    return "\n".join([head, "|---" * len(titles) + "|", *body])


def q_table(count, feeds, spacings):
    rows = []
    for label, spacing in spacings.items():
        for feed in feeds:
            *values, result = q_factors(count, spacing, feed)
            rows.append([label, feed, *values, ", ".join(notice.code for notice in result.warnings)])
    return table(["Spacing", "Feed", "Q_TARC", "Q_FBW", "Q_ZM", "Q_rad", "Warnings"], rows)


def band_table(results):
    rows = [
        [
            f"{each.f0_hz / 1e9:g} GHz",
            each.tarc_max,
            round(each.tarc_f0, 3),
            each.q_tarc,
            *(100 * fbw for fbw in (each.fbw_swept, each.fbw_corrected, each.fbw_predicted)),
        ]
        for each in results
    ]
    return table(["f₀", "Limit", "TARC at f₀", "Q_TARC", "Swept, %", "Corrected, %", "Predicted, %"], rows)


def solver_table():
    rows = []
    for case in map(json.loads, (DOCS.parent / "tests/expected.jsonl").read_text().splitlines()):
        found = re.fullmatch(r"dipoles?(\d)?(?:_d([\d.]+))?\.s\dp", case["file"])
        if found and len(case["args"]) == 4 and "j" not in (feed := case["args"][3]):
            spacing = 1 / 6 if found[2] == "0.167" else float(found[2] or 1)
            ours, nec = q_factors(int(found[1] or 1), spacing, feed)[0], case["expect"]["q_tarc"]
            rows.append([f"`{case['file']}`", feed, nec, ours, f"{100 * (ours / nec - 1):+.1f} %"])
    return table(["Antenna", "Feed", "NEC-2", "`multiq dipoles`", "Difference"], rows)


def narrow_table():
    rows = []
    cases = [("dipole.s1p", "uniform"), ("dipoles2_d0.125.s2p", "uniform"), ("dipoles5_d0.250.s5p", "triangle")]
    for name, feed in [*cases, ("dipoles5_d0.167.s5p", "triangle"), ("dipoles5_d0.167.s5p", "binomial")]:
        whole = sample(name)
        five = whole[np.searchsorted(whole.f, F0 * np.linspace(0.98, 1.02, 5) - 1).tolist()]
        found = []
        for decimals in (7, 4):
            rounded = five.copy()
            rounded.s = five.s.round(decimals)
            found.append(multiq_cli.analyze(rounded, F0, feed))
        widths = (
            multiq_cli.analyze(whole, F0, feed).fbw_swept,
            found[0].fbw_corrected,
            *(each.fbw_extrapolated for each in found),
        )
        rows.append([f"`{name}`", feed, *(width and 100 * width for width in widths)])
    return table(["Antenna", "Feed", "Swept, %", "From Q", "Extrapolated, 7 decimals", "4 decimals"], rows)


def main():
    over_spacing("two-spacing.png", 2, PAIR, np.append(np.geomspace(0.02, 0.1, 8)[:-1], np.linspace(0.1, 2, 58)))
    levels = bandwidth(dipoles(2, 0.75, "Two dipoles, 3λ/4 apart"), F0, PAIR, levels=np.arange(1, 26) / 50)
    close = tarc(dipoles(2, 1 / 8, "Two dipoles, λ/8 apart"), 0.85e9, 1.15e9, f0=F0, feed=PAIR)
    side_by_side("two-curves.png", close, levels)

    over_spacing("five-spacing.png", 5, FIVE, np.append(np.linspace(0.05, 0.25, 41), np.linspace(0.275, 1, 30)))
    side_by_side("five-curves.png", tarc(dipoles(5, 1 / 6, "Five dipoles, λ/6 apart"), 0.8e9, 1.2e9, f0=F0, feed=FIVE))

    four = sample("patches4.s4p")
    sizes = over_size("four-size.png", np.linspace(2.05e9, 5.35e9, 34))
    low, high = (tarc(four, f0=f0, match="shared") for f0 in (2.35e9, 4.8e9))
    side_by_side("four-patches.png", low, high)

    lossy = tarc(
        sample("copper16.s16p"), f0=2.4e9, match="shared", patterns=SAMPLES / "copper16_patterns.npz", tarc_max=0.5
    )
    side_by_side("sixteen-patches.png", lossy)

    tables = {
        "solver": solver_table(),
        "two": q_table(2, PAIR, {"λ/50": 0.02, "λ/8": 1 / 8, "3λ/4": 0.75}),
        "levels": band_table([each for each in levels[:25] if each.tarc_max in (0.1, 0.2, 0.5)]),
        "five": q_table(5, FIVE, {"λ/20": 0.05, "λ/8": 1 / 8, "λ/6": 1 / 6, "λ/2": 0.5}),
        "narrow": narrow_table(),
        "four": band_table([*low.results, *high.results]),
        "sizes": sizes,
        "sixteen": band_table(lossy.results),
    }
    page = DOCS / "validation.md"
    text = page.read_text(encoding="utf-8")
    for name, content in tables.items():
        text = re.sub(rf"(<!-- {name} -->\n).*?(<!-- end -->)", rf"\1\n{content}\n\n\2", text, flags=re.DOTALL)
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
