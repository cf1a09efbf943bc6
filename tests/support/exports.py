"""A one-port as each program saves it. Every writer takes frequencies in hertz and impedances in ohms."""

from textwrap import indent

import numpy as np

from multiq_cli.files.networks import read_network
from multiq_cli.files.source import Source
from multiq_cli.settings.reading import Reading

EXCHANGE = "CST XY Data Exchange Format V2\n\n"


def read(text, **options):
    content = text if isinstance(text, bytes) else text.encode()
    return read_network(Source("export.txt", content), Reading(**Reading.parse(options)))


def reflection(z, z0=50):
    return (z - z0) / (z + z0)


def decibels(s):
    return 20 * np.log10(abs(s))


def degrees(s):
    return np.angle(s, deg=True)


def rows(*columns, mark=","):
    """A line for each frequency. A column may be one number for all."""
    table = np.column_stack(np.broadcast_arrays(*columns))
    return "".join(mark.join(f"{value:.10g}" for value in row) + "\n" for row in table.tolist())


def quoted(*titles, mark=","):
    return mark.join(f'"{title}"' for title in titles) + "\n"


def cst_curve(f, columns, parameters="L=28; W=3"):
    titles = quoted("Frequency / GHz", *columns, mark="\t")
    return f"#Parameters = {{{parameters}}}\n#{titles}#{'-' * 40}\n" + rows(f / 1e9, *columns.values(), mark="\t")


def old_cst_curve(f, title, values):
    return (
        f"        Frequency / MHz                {title}\n{'-' * 70}\n"
        + indent(rows(f / 1e6, values, mark=" " * 9), " " * 9)
        + "\n"
    )


def fieldfox_block(f, units, *columns, traces="S11"):
    return f"! DATA Freq,{traces}\n! FREQ UNIT Hz\n{units}\nBEGIN\n{rows(f, *columns)}END\n"


def pna_channel(number, f, s):
    return f"BEGIN CH{number}_DATA\nFreq(Hz),S11(DB),S11(DEG)\n{rows(f, decibels(s), degrees(s))}END\n\n"


def citi_package(variables, arrays):
    """`arrays` has each name with its form, and its two columns."""
    text = "CITIFILE A.01.01\n#NA VERSION 1\nNAME DATA\nCONSTANT TIME 0\n"
    text += "".join(f"VAR {name} MAG {len(values)}\n" for name, values in variables.items())
    text += "".join(f"DATA {name}\n" for name in arrays)
    text += "".join(f"VAR_LIST_BEGIN\n{rows(values)}VAR_LIST_END\n" for values in variables.values())
    return text + "".join(f"BEGIN\n{rows(*pair)}END\n" for pair in arrays.values())


def mdif_block(variable, header, *columns):
    return f"VAR {variable}\nBEGIN ACDATA\n{header}\n{rows(*columns, mark=' ')}END\n"


def qucs_block(tag, words, values):
    lines = []
    for value in np.asarray(values, complex).tolist():
        imaginary = f"{'-' if value.imag < 0 else '+'}j{abs(value.imag):.11e}" if value.imag else ""
        lines.append(f"  {value.real:+.11e}{imaginary}\n")
    return f"<{tag} {words}>\n{''.join(lines)}</{tag}>\n"


def nec_section(f, z, segments=(11,)):
    """What NEC prints at one frequency, in its fixed columns."""
    y = 1 / z
    numbers = "".join(f"{value:12.5E}" for value in (1, 0, y.real, y.imag, z.real, z.imag, y.real, y.imag, y.real / 2))
    return (
        f"\n     FREQUENCY={f / 1e6:13.7E} MHZ\n\n     - - - ANTENNA INPUT PARAMETERS - - -\n\n"
        "   TAG   SEG.    VOLTAGE (VOLTS)    CURRENT (AMPS)    IMPEDANCE (OHMS)    ADMITTANCE (MHOS)    POWER\n"
        "   NO.   NO.    REAL    IMAG.    REAL    IMAG.    REAL    IMAG.    REAL    IMAG.    (WATTS)\n"
    ) + "".join(f"     1{segment:6}{numbers}\n" for segment in segments)


def cst(f, z):
    s = reflection(z, 73)
    return cst_curve(f, {"S1,1 (7) [Re]": s.real, "S1,1 (7) [Im]": s.imag, "Ref.Imp. [Re]": 73, "Ref.Imp. [Im]": 0})


def exchanged_curve(f, label, *columns, parameters="L=28; W=3"):
    settings = f"Npoints = {len(f)}\nXlabel = Frequency / GHz\nPlot type = dB\nParameters = {{{parameters}}}\n"
    return f"Curvelabel = {label}\n{settings}\n" + rows(f / 1e9, *columns, mark="\t") + "\n"


def cst_exchange(f, z):
    s = reflection(z, 73)
    return EXCHANGE + exchanged_curve(f, "S1,1_(1)", s.real, s.imag, 73, 0)


def siglent_trace(f, screen, *columns):
    settings = f"Trace Name,Trace A\nMeas Type,S11\nFormat,{screen}\n\n\n"
    return f"{settings}Trace Data\nFrequency,Formatted Data\n{rows(f, *columns)}"


def siglent(f, z):
    return "Machine Module,SVA1032X,1.0.0\n" + siglent_trace(f, "Smith(R+jX)", z.real, z.imag)


def old_cst(f, z):
    s = reflection(z)
    return old_cst_curve(f, "S1,1 (1)/abs,dB", decibels(s)) + old_cst_curve(f, "S1,1 (1)/arg,degrees", degrees(s))


def hfss(f, z):
    s = reflection(z, 73)
    titles = quoted("feed_r [mm]", "feed_x [mm]", "Freq [GHz]", "re(S(1,1)) []", "im(S(1,1)) []", "re(Zo(1)) []")
    return titles + rows(0.6, 7, f / 1e9, s.real, s.imag, 73)


def hfss_text(f, z):
    banner = f"{'=' * 70}\nAnsys    XY Plot 1    03/04/21 10:11:12\n{'-' * 70}\n"
    titles = "Freq [GHz]     re(Z(1,1)) []     im(Z(1,1)) []\n               Lp='28mm'         Lp='28mm'\n"
    return banner + titles + rows(f / 1e9, z.real, z.imag, mark=" " * 6)


def hfss_smith_chart(f, z):
    cells = (f"{s.real:.10g} {'-' if s.imag < 0 else '+'} {abs(s.imag):.10g}i" for s in reflection(z))
    return quoted("Freq [GHz]", "S(1,1) []") + "".join(map("{:.10g},{}\n".format, f / 1e9, cells))


def fieldfox(f, z):
    s = reflection(z)
    units = "! XDATA UNIT Real\n! YDATA UNIT Imaginary"
    return "! FILETYPE CSV\n! Mag_Offset, 0 dB\n" + fieldfox_block(f, units, s.real, s.imag)


def librevna(f, z):
    s = reflection(z)
    titles = "Frequency,S11_Magnitude,S11_Magnitude (linear),S11_Phase,S11_Unwrapped Phase\n"
    return titles + rows(f, decibels(s), abs(s), degrees(s), degrees(s) - 360)


def xnec2c(f, z):
    titles = "mhz,zreal,zimag,zmag,zphase,s11,gain_max,gain_max_theta,gain_max_phi\n"
    return titles + rows(f / 1e6, z.real, z.imag, abs(z), degrees(z), decibels(reflection(z)), 2.1, 90, 0)


def qucs_table(f, z):
    s = reflection(z)
    return quoted("frequency", "r S[1,1]", "i S[1,1]", mark=";") + rows(f, s.real, s.imag, mark=";")


def qucs_dataset(f, z):
    frequency = qucs_block("indep", f"frequency {len(f)}", f)
    return "<Qucs Dataset 0.0.19>\n" + frequency + qucs_block("dep", "S[1,1] frequency", reflection(z))


def citi(f, z):
    s = reflection(z, 73)
    return citi_package({"freq": f}, {"S[1,1] DBANGLE": (decibels(s), degrees(s)), "PORTZ[1] RI": (73, 0 * f)})


def mdif(f, z):
    s = reflection(z, 73)
    return mdif_block("L = 28", "# MHz S MA R 73\n% F N11X N11Y", f / 1e6, abs(s), degrees(s))


def nec(f, z):
    return "   NUMERICAL ELECTROMAGNETICS CODE\n" + "".join(map(nec_section, f, z))


WRITERS = (
    cst,
    old_cst,
    cst_exchange,
    siglent,
    hfss,
    hfss_text,
    hfss_smith_chart,
    fieldfox,
    librevna,
    xnec2c,
    qucs_table,
    qucs_dataset,
    citi,
    mdif,
    nec,
)
