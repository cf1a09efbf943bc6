"""Writing S-parameters as Touchstone, through scikit-rf."""

from pathlib import Path

import skrf

from multiq_cli.errors import SettingError, counted
from multiq_cli.files.touchstone.header import ports_in_name


def touchstone(name: str, network: skrf.Network) -> bytes:
    """The content of a version 1 file called `name`, with the network's comments and all its digits."""
    check_ending(name, network.nports)
    return str(network.write_touchstone(return_string=True, skrf_comment=False, form="ri")).encode()


def check_ending(name: str, ports: int) -> None:
    """Refuse a name that does not end in .sNp. Version 1 has its port count there alone."""
    if ports_in_name(name) != ports or not Path(name).suffix.lower().startswith(".s"):
        raise SettingError(
            f"{name} would hold the S-parameters of {counted(ports, 'port')}. End its name in .s{ports}p."
        )
