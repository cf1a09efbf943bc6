"""The `multiq` command and its subcommands. Each declares its options and calls the function of its name."""

import click

from multiq_cli import __version__
from multiq_cli.arrays.scan.options import ScanOptions
from multiq_cli.cli.options import Program, command, examples
from multiq_cli.folders.check.options import BatchOptions, CheckOptions
from multiq_cli.folders.view.options import ViewOptions
from multiq_cli.settings.axis import BandwidthOptions, MimoOptions, SweepOptions, TarcOptions
from multiq_cli.settings.outputs import AnalyzeOptions
from multiq_cli.solvers.solve.options import DipolesOptions, JoinOptions, QradOptions, ShapeOptions, SolveOptions
from multiq_cli.synthesis.design.options import DesignOptions, OptimizeOptions
from multiq_cli.synthesis.retune.options import RetuneOptions

_STRIP_DIPOLE = """\b
  unit = "mm"
  [[plate]]
  from = [-1, -70, 0]
  to = [1, 70, 0]
  [[port]]
  from = [-1, 0, 0]
  to = [1, 0, 0]
  direction = [0, 1, 0]"""

_COMMANDS = [
    command(
        "view PATH...",
        ViewOptions,
        "S11 or VSWR and a Smith chart, of one file or a production run.",
        "chip.s1p --band 2400:2483.5MHz --marker 2440MHz --plot chip.png",
        "measured.s1p --against simulated.s1p --tarc-scale VSWR",
        "units/ --band 2400:2483.5MHz -o run.html",
    ),
    command(
        "analyze FILE",
        AnalyzeOptions,
        "Q_TARC, the bandwidth and the matching of each port.",
        "array.s4p --f0 2.4GHz",
        "pair.s2p --f0 1GHz --feed 1,1 --feed 1,-1 --plot tarc.svg",
        "array.s4p --f0 2.4GHz --patterns fields/ --tarc-max eff:70%",
        "patch.s1p --match none --tarc-max -10dB --delay 1.2ns",
    ),
    command(
        "tarc FILE",
        TarcOptions,
        "TARC over frequency, with the matching of f0 held fixed.",
        "pair.s2p --f0 1GHz --feed 1,1 --feed 1,-1",
        "pair.s2p --f0 1GHz --from 0.9GHz --to 1.1GHz -o curve.csv",
    ),
    command(
        "bandwidth FILE",
        BandwidthOptions,
        "Predicted and swept bandwidth at several TARC limits.",
        "pair.s2p --f0 1GHz --plot levels.pdf",
        "pair.s2p --f0 1GHz --levels 0.1,-10dB,vswr:2",
    ),
    command(
        "sweep FILE",
        SweepOptions,
        "The Q-factors over frequency, matched afresh at each.\n\nHere --f0 only marks a frequency in the figure.",
        "array.s4p --match shared --plot q.png",
        "array.s4p --from 2GHz --to 3GHz --points 101 -o q.csv",
    ),
    command(
        "info FILE",
        AnalyzeOptions,
        "What a file holds, and whether it is good enough for Q.",
        "measured.s2p",
        "measured.s2p --f0 2.4GHz --delay 1.2ns",
    ),
    command(
        "mimo FILE",
        MimoOptions,
        "Worst TARC, isolation, ECC and efficiency, as built.",
        "phone.s2p --mimo-band 2.4GHz:2.5GHz --plot mimo.png",
        "router.s4p --f0 5.5GHz --patterns fields/ -o report.html",
    ),
    command(
        "join FILE...",
        JoinOptions,
        "Build one network from two-port or one-path sweeps.\n\nEach name ends in the antenna's ports on the "
        "instrument's ports 1 and 2, like a_p12.s2p or a_10_11.s2p, or is given as 6,3=FILE.",
        "row_p12.s2p row_p13.s2p row_p23.s2p -o row.s3p",
        "1,2=forward.s2p 2,1=reverse.s2p -o pair.s2p",
        "coax.s2p --symmetric -o cable.s2p",
    ),
    command(
        "batch PATH...",
        BatchOptions,
        "Analyse files, folders and globs on all cores.",
        "measurements/ --f0 2.4GHz -o results.csv",
        "'runs/**/*.s4p' --f0 2.4GHz --plot compare.png",
    ),
    command(
        "check [PATH]...",
        CheckOptions,
        "Hold files to limits, for CI. Exits 1 if one fails.",
        "exports/ --match none --f0 2.44GHz --band 2.4GHz:2.48GHz --tarc-max -10dB",
        "exports/ --f0 2.4GHz --max-q 40 --min-fbw 1%",
        "exports/ --f0 2.4GHz --baseline good.json --junit report.xml",
        "--config antennas.toml",
    ),
    command(
        "design FILE...",
        DesignOptions,
        "Parts that match the antenna over bands, or at one frequency.",
        "chip.s1p --band 2400MHz:2483.5MHz --series E24 --plot match.png",
        "gnss.s1p --band 1164:1189MHz --band 1559:1606MHz --parts 4 --library murata/",
        "phone.s2p --each --band 1=2.4:2.5GHz --band 2=5.15:5.85GHz",
        "pair.s2p --f0 1GHz --series E24 --export matched.s2p",
    ),
    command(
        "retune FILE=VALUES...",
        RetuneOptions,
        "Learn a board from its measurements, and correct its parts.\n\nEach argument is a sweep at the connector, "
        "with what was on the pads from the connector on: - for an empty one, and 0R for a link. The last is the board "
        "as it is now. With one measurement, the board is as the options state it.",
        "bare.s1p=-,0R,- first.s1p=1.2pF,3.3nH,- --band 2400:2483.5MHz",
        "bare.s1p=-,0R first.s1p=4.7pF,12nH --ladder 'shunt ?, series ?' --f0 868MHz --series E24",
    ),
    command(
        "optimize FILE",
        OptimizeOptions,
        "Find the feed with the widest band or the lowest Q.\n\nThe search starts from --feed. A new feed may lose "
        "the beam: give --patterns to keep the gain.",
        "five.s5p --f0 1GHz --patterns fields/ --max-gain-loss 1dB",
        "five.s5p --f0 1GHz --feed triangle --phase-only --seed 7",
    ),
    command(
        "scan FILE",
        ScanOptions,
        "TARC, Q, bandwidth and active VSWR as the beam is steered.",
        "array.s16p --f0 2.4GHz --grid 4x4 --spacing 62.46mm --plot scan.png",
        "five.s5p --f0 1GHz --grid 5 --spacing 0.5lambda --theta 0:60:10",
    ),
    command(
        "qrad OPERATORS",
        QradOptions,
        "Q_rad and the other Q-factors from a solver's operators.\n\nOPERATORS is a .npz or .mat file with "
        "frequency_hz, Z, dZ_domega and P, and optionally D and R_loss.",
        "operators.npz --feed 1,1 --feed 1,-1",
        "operators.mat --format json",
    ),
    command(
        "dipoles",
        DipolesOptions,
        "Simulate a row of parallel thin-wire dipoles.",
        "--count 5 --spacing 0.25 -o five.s5p",
        "--count 2 --spacing 0.125 --f0 2.4GHz --operators pair.npz",
    ),
    command(
        "solve SHAPE",
        SolveOptions,
        "Q-factors, sweep and patterns of metal plates or a mesh.\n\nThe metal is in free space: there are no "
        f"dielectrics. SHAPE is a TOML file like this one of a strip dipole:\n\n{_STRIP_DIPOLE}",
        "strips.toml --f0 1GHz --bound --plot current.png",
        "patches.toml --f0 2.35GHz --export patches.s4p --export-patterns patches.npz",
    ),
    command(
        "shape REGION",
        ShapeOptions,
        "Cut a plate's pixels for the lowest Q.\n\nREGION is a file as for `multiq solve`, in which a plate has a "
        "line like pixels = [16, 8]. The metal is in free space: there are no dielectrics.",
        "plate.toml --f0 1GHz --export best.toml --plot best.png",
        "pair.toml --f0 1GHz --free-feed --seed 7 --time 30s",
    ),
]

_FIRST_STEPS = examples("No file yet? Simulate two dipoles", "dipoles -o pair.s2p", "analyze pair.s2p --f0 1GHz")
_EXAMPLES = examples(
    "Examples",
    "view chip.s1p --plot chip.png",
    "analyze array.s4p --f0 2.4GHz",
    "design chip.s1p --band 2400:2483.5MHz --ladder pi --series E24",
    "design --help",
)

main = Program(
    "multiq",
    _COMMANDS,
    help="Plot, match and check antennas, and find their Q and bandwidth, from the S-parameters of one port or "
    "many. TARC is the reflection of all ports together. For one lossless port it is |S11|.\n\n"
    "Exit codes: 0 done, 1 a check failed, 2 wrong usage, 3 an input could not be read or analysed.",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=f"{_FIRST_STEPS}\n\n{_EXAMPLES}",
)
click.version_option(__version__, prog_name="multiq")(main)
