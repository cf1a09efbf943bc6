"""What every study starts from: the antenna's model, a feed for its ports, and errors that name the file."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from multiq_cli.antenna.model import Antenna
from multiq_cli.errors import InputError, blaming, counted, quoted
from multiq_cli.feeds import Feed
from multiq_cli.files import Source
from multiq_cli.settings import Settings
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.feeds import taper
from multiq_cli.theory.matching import ANY_LINE, Rule
from multiq_cli.touchstone.reader import read_touchstone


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
    """The antenna in a Touchstone file, for the length of a study."""
    with studying(source.name):
        yield Antenna(read_touchstone(source, settings.wave_def), settings)


def weights(feed: Feed, ports: int) -> ComplexArray:
    """The feed's numbers for so many ports."""
    if feed.taper:
        return taper(feed.taper, ports, feed.sidelobe_db).astype(complex)
    if len(feed.values) != ports:
        raise InputError(
            f"the feed {quoted(feed.name)} has {counted(len(feed.values), 'entry')}, but the antenna has "
            f"{counted(ports, 'port')}. Give one number for each port, or choose ports with --ports."
        )
    return np.array(feed.values)


def rule_for(settings: Settings, reference: RealArray) -> Rule:
    """What the matching may choose, on ports whose file has this `reference` in ohms."""
    lines = np.full(len(reference), settings.z0) if settings.z0 else reference
    return Rule(settings.match, lines, settings.r0_range or ANY_LINE)
