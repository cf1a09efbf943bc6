"""The conditions under which all work on an antenna is done."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from multiq_cli.errors import InputError, blaming
from multiq_cli.threads import threads_for


@contextmanager
def studying(name: str) -> Iterator[None]:
    """Work on one input, whose errors name it. Arithmetic that fails gives NaN, which results report as undefined."""
    with blaming(name), np.errstate(all="ignore"), threads_for():
        try:
            yield
        except np.linalg.LinAlgError:
            raise InputError(
                "the network has no admittance, as with a perfect short or ports wired together. "
                "Check the file, or leave such ports out with --ports."
            ) from None
        except MemoryError:
            raise InputError("the memory ran out. Export fewer frequencies or ports.") from None
