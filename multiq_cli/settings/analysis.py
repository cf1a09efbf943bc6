"""The options that set up an analysis, which nearly all commands and the config files share."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self, get_args

from multiq_cli.core import Drive
from multiq_cli.errors import SettingError
from multiq_cli.settings import units
from multiq_cli.settings.feeds import UNIFORM, parse_feeds
from multiq_cli.settings.levels import TarcLimit
from multiq_cli.settings.options import (
    Option,
    choice,
    repeated,
    switch,
)
from multiq_cli.settings.reading import Reading
from multiq_cli.settings.stated import (
    EfficiencyTable,
    SweepFile,
    parse_balanced_pairs,
    parse_cable_losses,
    parse_efficiency,
    parse_fixtures,
    parse_patterns,
    parse_ports,
    parse_standards,
    recorded_efficiency,
    recorded_fixtures,
)

if TYPE_CHECKING:
    from multiq_cli.files.patterns.sets import Patterns

Match = Literal["per-port", "shared", "tune", "none", "coupled"]


class Settings(Reading):
    """The options of an analysis, in SI units.

    They hold the content of the files that they name, and so can travel to another machine.
    """

    GIVES_Q: ClassVar[bool] = True

    f0 = Option(
        repeated(units.frequency),
        (),
        "FREQ",
        "Design frequency, like 2.4GHz.",
        "the deepest dip of the untuned TARC",
        raw=True,
        repeats="all",
    )
    feed = Option(
        parse_feeds,
        (UNIFORM,),
        "FEED",
        'uniform, alternating, triangle, binomial, chebyshev[:20]; numbers like "1,-1" or "1,0.5+0.5j" or "1@0,1@90"; '
        "or a file.",
        "uniform",
        raw=True,
        repeats="all",
        takes="FilePath",
    )
    drive: Option[Drive, Drive] = choice(get_args(Drive), "voltage", "The feed is port voltages or incident waves.")
    match: Option[Match, Match] = choice(get_args(Match), "per-port", "The matching to assume; none is as built.")
    r0_range = Option(units.resistance_range, None, "LO:HI", "The lines that a matching may use.", "any", joint=":")
    z0 = Option(
        units.impedance,
        None,
        "OHMS",
        "Source for --match tune and none: 75, 25-193j.",
        "the file's reference",
        takes="complex",
    )
    tarc_max = Option(
        TarcLimit.parse, TarcLimit(0.2), "LEVEL", "TARC at the band's edges: 0.2, -10dB, vswr:2, eff:50%.", "0.2"
    )
    rad_eff = Option(
        parse_efficiency,
        1.0,
        "EFF",
        "Radiation efficiency: 90%, -0.5dB, or a table over frequency.",
        "1",
        takes="FilePath",
    )
    total_eff = Option(
        partial(parse_efficiency, quantity="total"),
        None,
        "EFF",
        "Total efficiency, mismatch included: 55% at f0, or a table.",
        takes="FilePath",
    )
    patterns: Option["Patterns", None] = Option(
        parse_patterns,
        None,
        "PATH",
        "Each port's far field: a folder, glob or file.",
        raw=True,
        repeats="all",
        takes="FilePath | Patterns",
    )
    pattern_source = Option(
        units.source, None, "SIZE", "What drove patterns that do not say: 1W, 0.01W or 1V.", "1W, and 1V for .ffe"
    )
    direction = Option(units.direction, None, "THETA,PHI", "Where to give the gain, in degrees.", "the peak", joint=",")
    ignore_loss = switch("TARC and the band count reflection alone, as a VSWR does.")
    ports = Option(parse_ports, None, "LIST", 'The ports to use, from 1, like "1,3" or "1-9,11".', "all", joint=",")
    terminate = choice(("load", "open", "short"), "load", "What ends the other ports.")
    balanced = Option(
        parse_balanced_pairs, (), "P,Q", "Two ports as one differential port, in P's place.", raw=True, repeats="all"
    )
    standard = Option(
        parse_standards,
        (),
        "KIND=FILE",
        "A sweep at the antenna's plane: open=FILE or short=FILE alone, or both and load=FILE; 2:open=FILE for port 2.",
        raw=True,
        repeats="all",
    )
    delay = Option(
        units.each(units.delay), (0.0,), "TIME", "One-way delay to remove, or one a port: 1.2ns, 30m@0.66.", joint=","
    )
    cable_loss = Option(
        parse_cable_losses, (), "DB", "One-way loss to remove, or one a port: 1.1dB at f0, 1.1dB@7MHz.", joint=","
    )
    fixture = Option(
        parse_fixtures,
        (),
        "PORT=FILE",
        'A two-port to remove, whose port 1 faces the instrument, or steps like "1=line 30ps, shunt 1pF".',
        raw=True,
        repeats="all",
    )
    conjugate = switch("The file's time convention is exp(-iwt).")
    deripple = switch("Remove late echoes, and the ripple of a solver that stopped early.")
    smooth = choice(("auto", "local", "none"), "auto", "Smooth away noise and clutter, noise alone, or nothing.")

    def cases(self) -> Iterator[Self]:
        """The settings of each result in turn, with one feed and at most one f₀."""
        each_f0: list[tuple[float, ...]] = [(f0,) for f0 in self.f0] or [()]
        for f0 in each_f0:
            for feed in self.feed:
                yield self.but(f0=f0, feed=(feed,))

    @property
    def loss_follows_f0(self) -> bool:
        """Whether a cable's loss was given without its frequency."""
        return any(decibels and not at for decibels, at in self.cable_loss)

    @property
    def total_eff_awaits_f0(self) -> bool:
        """Whether one total efficiency was given, which holds at an f₀ that is yet to be found."""
        return isinstance(self.total_eff, float) and not self.f0

    def with_loss_at(self, f0: float) -> Self:
        """These settings, with each cable's loss that was given without a frequency holding at `f0`."""
        return self.but(cable_loss=tuple((decibels, at or f0) for decibels, at in self.cable_loss))

    def check(self) -> None:
        super().check()
        if self.patterns and self.given("rad_eff"):
            raise SettingError("--patterns gives each feed its own efficiency. Leave out --rad-eff.")
        if self.patterns and self.total_eff:
            raise SettingError("--patterns gives each feed its own efficiency. Leave out --total-eff.")
        if self.total_eff and self.given("rad_eff"):
            raise SettingError("--total-eff and --rad-eff each give the antenna's losses. Keep one of them.")
        if len(self.f0) > 1:
            self.need_one_f0_for_total_eff()

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if not self.ports:
            yield "terminate", "without --ports"
        if self.match in ("none", "tune", "coupled"):
            yield "r0_range", f"with --match {self.match}"
        if self.rad_eff == 1 and not (self.total_eff or self.patterns) and "rad_eff" in self.declared():
            yield "ignore_loss", "without --rad-eff, --total-eff or --patterns"

    def need_one_f0_for_total_eff(self) -> None:
        """Refuse a number for the total efficiency, unless one --f0 says where it holds."""
        if isinstance(self.total_eff, float) and len(self.f0) != 1:
            raise SettingError("a number for --total-eff holds at one frequency. Give one --f0, or give a table.")

    def need_patterns(self, *names: str) -> None:
        """Refuse the options that have no effect without patterns, and those with these `names` too."""
        if self.patterns:
            return
        for name in ("pattern_source", "direction", *names):
            if self.given(name):
                raise SettingError(f"--{name.replace('_', '-')} needs the far field of each port. Add --patterns.")

    def one_case(self, why: str, advice: str = "Run it once for each.") -> None:
        """Refuse several feeds or frequencies. `why` is the command or the option that takes only one."""
        for flag, values in (("--feed", self.feed), ("--f0", self.f0)):
            if len(values) > 1:
                raise SettingError(f"{why} takes one {flag}. {advice}")

    def files(self, role: Literal["input", "output"]) -> list[str]:
        names = super().files(role)
        if role == "output":
            return names
        names += [feed.file for feed in self.feed if feed.file]
        names += [table.file for table in (self.rad_eff, self.total_eff) if isinstance(table, EfficiencyTable)]
        sweeps = [piece for _, pieces in self.fixture for piece in pieces if isinstance(piece, SweepFile)]
        sweeps += [sweep for _, _, sweep in self.standard]
        names += [sweep.file for sweep in sweeps if sweep.network is None]
        if self.patterns:
            names += self.patterns.files
        return names

    def record(self) -> dict[str, Any]:
        """What a result keeps of the settings, as plain JSON values. A file is known by a digest of its content.

        An option that was not given is null or empty, and so agrees with a baseline that is older than the option.
        """
        return {
            "f0": self.f0[0] if self.f0 else None,
            "r0_range": list(self.r0_range) if self.r0_range else None,
            "z0": [self.z0.real, self.z0.imag] if isinstance(self.z0, complex) else self.z0,
            "rad_eff": recorded_efficiency(self.rad_eff),
            "total_eff": recorded_efficiency(self.total_eff),
            "ports": list(self.ports) if self.ports else None,
            "terminate": self.terminate,
            "standard": {f"{port}:{kind}": sweep.digest for port, kind, sweep in self.standard},
            "delay": list(self.delay),
            "fixture": recorded_fixtures(self.fixture),
            "smooth": self.smooth,
            "balanced": [list(pair) for pair in self.balanced],
            "cable_loss": [list(loss) for loss in self.cable_loss],
            "conjugate": self.conjugate,
            "deripple": self.deripple,
            "patterns": self.patterns.digest if self.patterns else None,
            "pattern_source": list(self.pattern_source) if self.pattern_source else None,
            "ignore_loss": self.ignore_loss,
            **super().record(),
        }
