"""The options of `design`."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import ClassVar, Literal, Self

from multiq_cli.errors import SettingError, counted, quoted
from multiq_cli.settings import readable, units
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.options import (
    Help,
    Option,
    choice,
    files_or_networks,
    path,
    repeated,
    switch,
    whole,
)
from multiq_cli.settings.outputs import AnalysisOptions
from multiq_cli.settings.steering import Steering
from multiq_cli.settings.steps import (
    BlockStep,
    BridgeStep,
    Named,
    StatedStep,
    SwitchStep,
    TunableStep,
    has_a_choice,
    parts_in,
)
from multiq_cli.settings.tolerance import AS_SOLD, tolerance
from multiq_cli.shells import for_shell
from multiq_cli.synthesis.design import stated
from multiq_cli.synthesis.handoff.beside import unfinished_name

MOST_STATES = 16
MOST_BANDS = 32
"""The limit of the bands, and of the stop bands."""

_SPICE_ENDINGS = (".cir", ".sp", ".spice", ".lib", ".net", ".ckt", ".subckt")


class DesignOptions(Steering, AnalysisOptions):
    HELP = Help(
        operand="FILE...",
        summary="Parts that match the antenna over bands, or at one frequency.",
        examples=[
            "chip.s1p --band 2400MHz:2483.5MHz --series E24 --plot match.png",
            "gnss.s1p --band 1164:1189MHz --band 1559:1606MHz --parts 4 --library murata/",
            "phone.s2p --each --band 1=2.4:2.5GHz --band 2=5.15:5.85GHz",
            "tile.s16p --band 140:160MHz --grid 4x4 --spacing 1.1m --theta 0:45:15 --phi 0:90:45 --alike",
            "pair.s2p --f0 1GHz --series E24 --export matched.s2p",
        ],
        groups={
            "Goal": "--band --stop --objective --each --min-isolation",
            "Matching network": "--ladder --parts --alike --decouple --load",
            "Scan range": "--grid --spacing --positions --theta --phi --true-time-delay",
            "Parts": "--series --library --inductors --capacitors --part-tolerance",
            "Losses of the parts": "--inductor-q --capacitor-q --capacitor-esr --switch-ron",
            "Strays": "--pad --via --inductor-cp --capacitor-esl --switch-coff",
            "Search": "--seed",
            "Exports": "--bom --footprint --spice --export --export-network --export-antenna",
        },
        also_called="match matching tune",
    )

    WITHOUT: ClassVar[tuple[str, ...]] = ("match", "r0_range")
    HOW_TO_SEARCH: ClassVar[str] = "Write ? for the parts that the search may choose."

    band = Option(
        stated.port_bands,
        (),
        "LO:HI",
        "A band to match: 2.4GHz:2.48GHz, with the efficiency to reach LO:HI@-3dB, or with --each PORT=LO:HI. With a "
        "switch each is a mode; + joins bands.",
        raw=True,
        repeats="all",
    )
    parts = whole(0, 6, None, "The most parts for one port.", "3 with a band")
    ladder = Option(
        stated.port_ladders,
        (),
        "STEPS",
        'The board from the generator on: pi, or "line 30ps, shunt ?, series 2.7nH". For one port, PORT=STEPS.',
        "any ladder of --parts",
        raw=True,
        repeats="all",
        takes="Network",
    )
    stop = Option(
        repeated(stated.stop_band),
        (),
        "LO:HI@DB",
        "A band to stop, with its highest efficiency.",
        raw=True,
        repeats="all",
    )
    objective = choice(
        ("worst", "mean", "yield"),
        "worst",
        "Raise the lowest efficiency, its mean in dB, or what 95 % of builds reach.",
    )
    load = Option(stated.loaded_ports, (), "PORT", "A port with parts but no generator.", raw=True, repeats="all")
    alike = switch("The same parts on every port, as arrays are built.")
    decouple = switch("Let the search put a bridge between each port and the next.")
    min_isolation = Option(stated.isolation, None, "DB", "With --each, the least isolation in the bands.")
    pad = Option(stated.or_zero(units.capacitance), 0.0, "FARADS", "The capacitance to ground at each shunt step.", "0")
    via = Option(
        stated.or_zero(units.inductance), 0.0, "HENRIES", "The inductance in series with each shunt part.", "0"
    )
    inductor_cp = Option(stated.or_zero(units.capacitance), 0.0, "FARADS", "The capacitance across each inductor.", "0")
    capacitor_esl = Option(stated.or_zero(units.inductance), 0.0, "HENRIES", "The inductance in each capacitor.", "0")
    switch_ron = Option(stated.or_zero(units.resistance), 1.0, "OHMS", "The resistance of a throw that is on.", "1")
    switch_coff = Option(
        stated.or_zero(units.capacitance), 0.15e-12, "FARADS", "The capacitance of a throw that is off.", "0.15pF"
    )
    inductors = Option(units.inductance_range, None, "LO:HI", "The inductors allowed: 0.5nH:40nH.", "any", joint=":")
    capacitors = Option(units.capacitance_range, None, "LO:HI", "The capacitors allowed: 0.2pF:30pF.", "any", joint=":")
    each = switch("Drive each port alone, as in MIMO, in place of a feed.")
    inductor_q = Option(
        stated.quality_of_coils, None, "Q", "50, or 30@1GHz for a constant resistance.", "50 with a band"
    )
    capacitor_q = Option(stated.quality, None, "Q", "The capacitors' Q.", "200 with a band")
    capacitor_esr = Option(
        stated.or_zero(units.resistance), None, "OHMS", "The capacitors' series resistance, in place of their Q."
    )
    series = choice(("E12", "E24", "E96"), None, "Use these preferred values.")
    library = Option(
        files_or_networks,
        (),
        "FOLDER",
        "Use only the vendors' parts in this folder or MDIF file.",
        raw=True,
        repeats="all",
        takes="FilePath | Network",
    )
    part_tolerance = Option(
        tolerance,
        AS_SOLD,
        "SHARE",
        "The bounds of the parts' uniform spread: a share, and any floors for small parts.",
        '"2%,0.05pF,0.1nH"',
        joint=";",
    )
    seed = whole(0, math.inf, 0, "Seed of the random starts and builds.")
    bom = path("output", "Write the parts to buy to this CSV file.")
    footprint = Option(str, None, "NAME", "The parts' footprint in --bom, like 0402.")
    spice = path("output", "Write the circuit to this file, as the SPICE subcircuit match.")
    export_network = path("output", "Write the circuit alone to this .sNp file: the generators, then the antenna.")
    export = path("output", "Write the matched antenna to this .sNp file.")
    z0 = Settings.z0.meaning_here("The generators' impedance.").usually(None, "50")

    f0 = Settings.f0.usually((), "the first band's centre, or the deepest dip of the untuned TARC")

    @property
    def searches(self) -> bool:
        """Whether more is asked for than the lossless L-section at f₀."""
        values = self.parts, self.inductor_q, self.capacitor_q, self.capacitor_esr
        if any(value is not None for value in values):
            return True
        return bool(self.band or self.each or self.library or self.has_board or self.alike or self.is_steered)

    @property
    def against_alike(self) -> str:
        """What keeps the ports from all having the same ladder, or nothing."""
        obstacles = {
            "a --ladder for one port": any(ladder.port for ladder in self.ladder),
            "a bridge": any(isinstance(step, BridgeStep) for step in self.steps),
            "--decouple": self.decouple,
            "--load": self.load,
            "--min-isolation": self.min_isolation is not None,
        }
        return next((name for name, is_given in obstacles.items() if is_given), "")

    @property
    def has_goals(self) -> bool:
        """Whether anything but the efficiency in the bands is asked for."""
        return bool(self.stop) or self.min_isolation is not None

    @property
    def has_levels(self) -> bool:
        """Whether any band states the efficiency that it should reach."""
        return any(band.level_db is not None for band in self.band)

    @property
    def has_board(self) -> bool:
        """Whether the circuit or its aim is more than plain ladders with the highest worst efficiency."""
        strays = self.pad, self.via, self.inductor_cp, self.capacitor_esl
        form = self.ladder, self.load, self.decouple, self.inductors, self.capacitors
        return any(strays) or any(form) or self.has_goals or self.has_levels or self.objective != "worst"

    @property
    def steps(self) -> list[StatedStep]:
        """The steps of all ladders."""
        return [step for ladder in self.ladder for step in ladder.steps]

    @property
    def has_a_choice(self) -> bool:
        """Whether the ladders leave any part to the search."""
        return any(map(has_a_choice, self.steps))

    @property
    def modes(self) -> int:
        """With a switch or a tunable part there is a mode for each `--band`, and else one."""
        if any(isinstance(step, SwitchStep | TunableStep) for step in self.steps):
            return len({band.mode for band in self.band})
        return 1

    @property
    def bands(self) -> tuple[stated.PortBand, ...]:
        """The bands, which have no mode of their own unless there are several."""
        if self.modes > 1:
            return self.band
        return tuple(replace(band, mode=None) for band in self.band)

    def files(self, role: Literal["input", "output"]) -> list[str]:
        names = super().files(role)
        if role == "input":
            blocks = [step.file for step in self.steps if isinstance(step, BlockStep)]
            names += [block for block in blocks if isinstance(block, str)]
        elif self.modes > 1:
            for name in filter(None, (self.spice, self.export, self.export_network)):
                names += [self.name_for(name, mode) for mode in range(self.modes)]
        return names

    def name_for(self, export: str, mode: int, state: int = 0) -> str:
        """The file of an `export` for one mode and state, both counted from 0, like `match_state2_mode1.s1p`."""
        ending = PurePath(export).suffix
        name = export.removesuffix(ending)
        if state > 0:
            name += f"_state{state + 1}"
        if self.modes > 1:
            name += f"_mode{mode + 1}"
        return name + ending

    @property
    def most_parts(self) -> int:
        """The most parts that a search may put on one port."""
        if self.parts is not None:
            return self.parts
        return 3 if self.band else 2

    def when_interrupted(self) -> Self:
        outputs = super().when_interrupted()
        if self.output and os.path.lexists(self.output):
            return outputs.but(output=unfinished_name(self.output))
        return outputs

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if not self.bom:
            yield "footprint", "without --bom"
        if not any(isinstance(step, SwitchStep) for step in self.steps):
            yield "switch_ron", "without a switch in --ladder"
            yield "switch_coff", "without a switch in --ladder"
        states_all_ports = any(ladder.port is None for ladder in self.ladder)
        if states_all_ports and not (self.has_a_choice or self.load or self.decouple):
            for name in ("objective", "series", "inductors", "capacitors"):
                yield name, "where no part is left to choose"

    def check(self) -> None:
        if self.each and self.is_steered:
            raise SettingError("--each drives one port at a time, so it has no beam. Leave out it or the scan range.")
        super().check()
        asks_for_voltages = self.given("drive") and self.drive == "voltage"
        if self.is_steered and asks_for_voltages:
            raise SettingError("over a scan range the feed is the waves of a beamformer. Leave out --drive.")
        if self.alike and self.against_alike:
            raise SettingError(
                f"--alike finds one plain ladder for all ports, so it does not go with {self.against_alike}. "
                "Leave out one of them."
            )
        if self.each and (self.given("feed") or asks_for_voltages):
            raise SettingError("--each sends a wave into one port at a time. Leave out --feed and --drive.")
        if not self.each and any(band.port for band in self.band):
            raise SettingError("--band names a port, but with a feed all ports work together. Add --each.")
        if self.given("capacitor_q") and self.given("capacitor_esr"):
            raise SettingError("--capacitor-q and --capacitor-esr are two ways to state one loss. Give one of them.")
        if self.library and any(map(self.given, ("series", "inductor_q", "capacitor_q", "capacitor_esr"))):
            raise SettingError(
                "the files of --library give the parts' values and losses. Leave out the other options for those."
            )
        self._check_bands()
        self._check_steps()
        self._check_exports()

    def _check_exports(self) -> None:
        for keyword in ("bom", "spice", "export", "export_network"):
            if getattr(self, keyword):
                self.one_case(self.declared()[keyword].flag)
        if self.output and PurePath(self.output).suffix.lower() in _SPICE_ENDINGS:
            raise SettingError(
                f"-o writes the results, and no netlist. For the circuit, use --spice {for_shell(self.output)}."
            )

    def _check_bands(self) -> None:
        for flag, given in (("--band", self.band), ("--stop", self.stop)):
            if len(given) > MOST_BANDS:
                raise SettingError(f"{flag} takes at most {MOST_BANDS} bands, not {len(given)}. Join neighbours.")
        for band in self.band:
            if band.port in self.load:
                raise SettingError(f"--band names port {band.port}, which --load leaves without a generator.")
            for stop in self.stop:
                if stop.low <= band.high and band.low <= stop.high:
                    raise SettingError(
                        f"the stop band {readable.span(stop.low, stop.high)} overlaps the band "
                        f"{readable.span(band.low, band.high)}. Leave room between them."
                    )
        if self.min_isolation is not None and not self.each:
            raise SettingError("--min-isolation is between ports that are driven one at a time. Add --each.")

    def _check_steps(self) -> None:
        if self.given("parts") and any(ladder.port is None for ladder in self.ladder):
            raise SettingError("--ladder gives the pads of all ports, so --parts has no effect. Leave out one of them.")
        for step in self.steps:
            for part in parts_in(step):
                if isinstance(part, Named) and not self.library:
                    raise SettingError(
                        f"--ladder: {quoted(part.name)} cannot be read as a part. Write a value like 2.7nH, 1.5pF or "
                        "0R, or ? for a pad, or give the --library that has this name."
                    )
            if isinstance(step, SwitchStep):
                self._check_modes("a switch", len(step.throws))
            if isinstance(step, TunableStep):
                self._check_modes("a tunable capacitor", len(step.settings))

    def _check_modes(self, what: str, settings: int) -> None:
        """Refuse a step that has so many `settings`, or with 0 free ones, unless the modes fit it."""
        if self.modes < 2:
            raise SettingError(f"{what} needs two or more modes. Give one --band for each, or use a pad in its place.")
        if settings and settings != self.modes:
            raise SettingError(
                f"{what} has {counted(settings, 'setting')}, but there are {self.modes} modes, one for each --band."
            )
