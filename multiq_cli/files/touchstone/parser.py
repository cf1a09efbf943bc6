"""Handing checked records to scikit-rf's parser."""

import gc
import io

import numpy as np
from skrf.io.touchstone import Touchstone

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.files.touchstone.header import Header
from multiq_cli.files.touchstone.records import Records
from multiq_cli.files.touchstone.text import first_bad_number

# The parser takes eight times its text in memory, so it gets the records a block at a time.
_BLOCK_BYTES = 2**20


def parse(records: Records, header: Header) -> tuple[RealArray, ComplexArray]:
    """Frequencies (F,) in hertz and matrices (F, P, P) as the file holds them, whatever their parameter."""
    bounds = records.bounds.tolist()
    preamble = _preamble(header, records.ports)
    frequency = np.empty(len(records))
    matrices = np.empty((len(records), records.ports, records.ports), complex)
    per_block = max(1, _BLOCK_BYTES * len(records) // (bounds[-1] - bounds[0]))
    for first in range(0, len(records), per_block):
        stop = min(first + per_block, len(records))
        lines = [records.data[bounds[n] : bounds[n + 1]].replace(b"\n", b" ") for n in range(first, stop)]
        text = io.StringIO(preamble + b"\n".join(lines).decode("ascii"))
        text.name = "block.ts"
        try:
            with np.errstate(all="ignore"):
                parsed = Touchstone(text)
                frequency[first:stop] = parsed.f * header.options.hertz
        except ValueError:
            raise first_bad_number(records.data) from None
        matrices[first:stop] = parsed.s
        if per_block < len(records):
            del parsed
            gc.collect(0)  # the parser leaves its numbers in a reference cycle
    return frequency, matrices


def _preamble(header: Header, ports: int) -> str:
    """The header that scikit-rf sees above one record a line.

    It is always version 2, which it reads fastest and never mistakes for noise data. The data are called S, so
    that it converts nothing, and the ports have names, which spares it a second pass in search of them.
    """
    order = header.order if header.matrix == "full" else "12_21"
    lines = [
        "[Version] 2.0",
        f"# Hz S {header.options.format} R 50",
        f"[Number of Ports] {ports}",
        f"[Two-Port Data Order] {order}",
        f"[Matrix Format] {header.matrix}",
        *(f"! Port[{port + 1}] = p" for port in range(ports)),
        "[Network Data]\n",
    ]
    return "\n".join(lines)
