"""A family of designs that is known in closed form, saved as solvers do."""

from pathlib import Path

import numpy as np

from tests.support.antennas import detuning

SWEEP = np.linspace(1.9e9, 2.9e9, 201)


def resonance(L):
    return 2.4e9 * 57 / L


def patch_like(L=57, feed=10, f=SWEEP, **others):
    """S11 of a series RLC with Q = 25. Its resonance goes with 1/L, and its resistance is 5 ohms times `feed`."""
    z = 5 * feed * (1 + 25j * detuning(f, resonance(L)))
    return (z - 50) / (z + 50)


def write_design(path, header="", f=SWEEP, **variables):
    rows = [f"{hertz:.0f} {s.real:.9f} {s.imag:.9f}" for hertz, s in zip(f, patch_like(f=f, **variables), strict=True)]
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([header, "# Hz S RI R 50", *rows, ""]), encoding="utf-8")
    return path


def write_family(folder, designs, f=SWEEP):
    """A file for each design, with CST's header."""
    for run, design in enumerate(designs, 1):
        parameters = "; ".join(f"{name}={value}" for name, value in design.items())
        write_design(Path(folder, f"patch_{run}.s1p"), f"! Parameters = {{h=3; {parameters}}}", f, **design)
    return Path(folder)


def hfss_report(path, designs, has_phase=True):
    """One CSV file with the designs side by side."""
    titles, columns = ['"Freq [GHz]"'], [SWEEP / 1e9]
    for design in designs:
        s = patch_like(**design)
        suffix = " ".join(f"{name}='{value}mm'" for name, value in design.items())
        parts = {"re": s.real, "im": s.imag} if has_phase else {"dB": 20 * np.log10(np.abs(s) + 1e-9)}
        titles += [f'"{part}(S(1,1)) [] - {suffix}"' for part in parts]
        columns += parts.values()
    np.savetxt(path, np.column_stack(columns), "%.9g", ",", header=",".join(titles), comments="")
    return path
