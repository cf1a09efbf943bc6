"""The jobs by which the help and the manual group the commands, and the options of each.

A group is a title with names in the order shown. What no group names is shown too, under a general title.
"""

from collections.abc import Iterable

Groups = dict[str, list[str]]

COMMANDS = {
    "Look at an antenna": "view info mimo",
    "Find its Q and bandwidth": "analyze tarc bandwidth sweep",
    "Match it": "design retune",
    "Feed an array": "optimize scan",
    "Handle many files": "batch check join",
    "Simulate": "dipoles solve shape qrad",
}

SHARED_OPTIONS = {
    "Frequency and feed": "--f0 --feed --drive",
    "Matching and bandwidth": "--match --r0-range --z0 --tarc-max",
    "Losses and far fields": "--rad-eff --total-eff --ignore-loss --patterns --pattern-source --direction",
    "Ports": "--ports --terminate --balanced",
    "De-embedding": "--delay --cable-loss --fixture --standard",
    "Reading the sweep": "--columns --variation --wave-def --conjugate --deripple --smooth",
    "Output": "--output --format --plot --tarc-scale",
}

_AXIS = "--from --to --points"
_WORKERS = "--jobs --scheduler"
_DESIGN = {
    "Goal": "--band --stop --objective --each --min-isolation",
    "Matching network": "--ladder --parts --decouple --load",
    "Parts": "--series --library --inductors --capacitors --part-tolerance",
    "Losses of the parts": "--inductor-q --capacitor-q --capacitor-esr --switch-ron",
    "Strays": "--pad --via --inductor-cp --capacitor-esl --switch-coff",
    "Search": "--seed",
    "Exports": "--bom --spice --export --export-network --export-antenna",
}

# A command's own groups come first, and may take an option from a shared group.
OWN_OPTIONS = {
    "view": {
        "What to show": "--band --marker --against --deembed-against --tarc-max --z0 --from --to",
        "Workers": _WORKERS,
    },
    "mimo": {"Frequencies": f"--mimo-band --f0 {_AXIS}"},
    "tarc": {"Curve": _AXIS},
    "bandwidth": {"TARC limits": "--levels"},
    "sweep": {"Frequencies": _AXIS},
    "design": _DESIGN,
    "retune": _DESIGN,
    "optimize": {"Goal": "--objective --max-gain-loss", "Search": "--phase-only --min-amplitude --seed"},
    "scan": {
        "Array": "--grid --spacing --positions",
        "Steering": "--theta --phi --true-time-delay --rematch",
        "Figure": _AXIS,
    },
    "batch": {"Workers": _WORKERS},
    "check": {
        "Limits": "--band --max-q --min-fbw --min-gain --min-isolation --max-ecc --mimo-band --strict",
        "Baseline": "--baseline --tolerance --update-baseline",
        "CI": "--config --junit",
        "Workers": _WORKERS,
    },
    "join": {"Missing sweeps": "--symmetric --missing"},
    "dipoles": {
        "Wires": "--count --spacing --length --radius --conductivity --segments",
        "Frequencies": f"--f0 {_AXIS}",
        "Exports": "--output --operators --export-patterns",
    },
    "solve": {"Solver": "--bound --refine", "Exports": f"--export {_AXIS} --operators --export-patterns"},
    "shape": {"Search": "--free-feed --time --seed --bound", "Exports": "--export"},
}


def command_groups(names: Iterable[str]) -> Groups:
    """The commands with these names, by job."""
    groups, others = _sorted_into(COMMANDS, names)
    if others:
        groups["Other commands"] = others
    return groups


def option_groups(command: str, flags: Iterable[str]) -> Groups:
    """A command's options by job, its own before the shared ones. Each is known by its long flag."""
    groups, remaining = _sorted_into(OWN_OPTIONS.get(command, {}), flags)
    shared, others = _sorted_into(SHARED_OPTIONS, remaining)
    if others:
        groups["Options"] = others
    for title, members in shared.items():
        groups.setdefault(title, []).extend(members)
    return groups


def _sorted_into(table: dict[str, str], names: Iterable[str]) -> tuple[Groups, list[str]]:
    """The groups of the table that hold any of the names, and the names that none of them holds."""
    remaining = list(names)
    groups = {}
    for title, listed in table.items():
        members = [name for name in listed.split() if name in remaining]
        if members:
            groups[title] = members
        remaining = [name for name in remaining if name not in members]
    return groups, remaining
