"""What every study starts from: the antenna's model, and errors that name the file."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from multiq_cli.antenna.model import Antenna
from multiq_cli.errors import InputError, blaming
from multiq_cli.readers.networks import read_network
from multiq_cli.readers.source import Source
from multiq_cli.settings.analysis import Settings


@contextmanager
def studying(name: str) -> Iterator[None]:
    """Work on one input. Arithmetic that fails gives NaN, which the results report as undefined."""
    with blaming(name), np.errstate(all="ignore"):
        try:
            yield
        except np.linalg.LinAlgError:
            raise InputError(
                "the network has no admittance, as with a perfect short or ports wired together. "
                "Check the file, or leave such ports out with --ports."
            ) from None
        except MemoryError:
            raise InputError("the memory ran out. Export fewer frequencies or ports.") from None


@contextmanager
def opened(source: Source, settings: Settings) -> Iterator[Antenna]:
    """The antenna in a file or a network, for the length of a study."""
    with studying(source.name):
        yield Antenna(read_network(source, settings), settings)
