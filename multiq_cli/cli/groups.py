"""The jobs by which the help and the manual group a command's options.

A group is a title with flags in the order shown. What no group names is shown too, under a general title.
"""

from collections.abc import Iterable, Mapping

from multiq_cli.commands import COMMANDS

Groups = dict[str, list[str]]


SHARED_OPTIONS = {
    "Frequency and feed": "--f0 --feed --drive",
    "Matching and bandwidth": "--match --r0-range --z0 --tarc-max",
    "Losses and far fields": "--rad-eff --total-eff --ignore-loss --patterns --pattern-source --direction",
    "Ports": "--ports --terminate --balanced",
    "De-embedding": "--delay --cable-loss --fixture --standard",
    "Reading the sweep": "--columns --variation --wave-def --conjugate --deripple --smooth",
    "Output": "--output --format --plot --tarc-scale",
}


def option_groups(command: str, flags: Iterable[str]) -> Groups:
    """A command's options by job, its own before the shared ones. Each is known by its long flag."""
    groups, remaining = _sorted_into(COMMANDS[command].options.HELP.groups, flags)
    shared, others = _sorted_into(SHARED_OPTIONS, remaining)
    if others:
        groups["Options"] = others
    for title, members in shared.items():
        groups.setdefault(title, []).extend(members)
    return groups


def _sorted_into(table: Mapping[str, str], names: Iterable[str]) -> tuple[Groups, list[str]]:
    """The groups of the table that hold any of the names, and the names that none of them holds."""
    remaining = list(names)
    groups = {}
    for title, listed in table.items():
        members = [name for name in listed.split() if name in remaining]
        if members:
            groups[title] = members
        remaining = [name for name in remaining if name not in members]
    return groups, remaining
