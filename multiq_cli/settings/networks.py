"""A `skrf.Network` that is given from Python where an option takes the file of one."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from multiq_cli.errors import SettingError

if TYPE_CHECKING:
    import skrf


@dataclass(frozen=True)
class HeldNetwork:
    """A network in the place of a file. As text it is its `name`, by which messages and results know it."""

    name: str
    network: "skrf.Network" = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self.name


FileOrNetwork = str | HeldNetwork


def is_network(value: object) -> bool:
    """Whether `value` is a `skrf.Network`. This is told without loading scikit-rf."""
    return hasattr(value, "nports") and not is_network_set(value)


def is_network_set(value: object) -> bool:
    """Whether `value` is a `NetworkSet` of scikit-rf, which counts as a list of its networks."""
    return hasattr(value, "ntwk_set")


def name_of(network: "skrf.Network") -> str:
    return str(network.name or "network")


def file_or_network(value: Any, name: str = "") -> FileOrNetwork:
    """The name of a file, or a network under this `name` or its own."""
    if is_network(value):
        return HeldNetwork(name or name_of(value), value)
    if isinstance(value, str | os.PathLike):
        return os.fspath(value)
    raise SettingError(f"give the path of a file or a skrf.Network, not this {type(value).__name__}.")
