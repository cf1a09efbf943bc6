"""Writing S-parameters as Touchstone, through scikit-rf."""

from collections.abc import Iterable

import skrf

from multiq_cli.errors import SettingError, counted
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.touchstone.header import ports_in_name


def touchstone(name: str, frequency: RealArray, s: ComplexArray, z0: float, remarks: Iterable[str]) -> bytes:
    """The content of a version 1 file called `name`, with S (F, P, P) on `z0` ohms and all its digits."""
    check_ending(name, s.shape[-1])
    network = skrf.Network(frequency=skrf.Frequency.from_f(frequency, unit="Hz"), s=s, z0=z0, name="multiq")
    data = network.write_touchstone(return_string=True, skrf_comment=False, form="ri")
    comments = "".join(f"! {remark.encode('unicode_escape').decode()}\n" for remark in remarks)
    return f"{comments}{data}".encode()


def check_ending(name: str, ports: int) -> None:
    """Version 1 has its port count in the name alone, so other programs would misread any other ending."""
    if ports_in_name(name) != ports:
        raise SettingError(f"{name} would hold {counted(ports, 'port')}. End its name in .s{ports}p.")
