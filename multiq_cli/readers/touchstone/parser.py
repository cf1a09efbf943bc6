"""Handing checked records to scikit-rf's parser."""

import gc
import io

import numpy as np
from skrf.io.touchstone import Touchstone

from multiq_cli.readers.touchstone.header import Header
from multiq_cli.readers.touchstone.records import Records
from multiq_cli.readers.touchstone.text import first_bad_number
from multiq_cli.theory.arrays import ComplexArray, RealArray

# The parser takes eight times its text in memory, so it gets the records a block at a time.
_BLOCK = 2**20


def parse(records: Records, header: Header) -> tuple[RealArray, ComplexArray]:
    """Frequencies (F,) in hertz and matrices (F, P, P) as the file holds them, whatever their parameter.

    The text that scikit-rf sees is always version 2 with one record a line, which it reads fastest
    and never mistakes for noise data. It is called S so that scikit-rf converts nothing.
    """
    ports, bounds = records.ports, records.bounds.tolist()
    preamble = [
        "[Version] 2.0",
        f"# Hz S {header.options.format} R 50",
        f"[Number of Ports] {ports}",
        f"[Two-Port Data Order] {header.order if header.matrix == 'full' else '12_21'}",
        f"[Matrix Format] {header.matrix}",
        *(f"! Port[{port + 1}] = p" for port in range(ports)),  # spares it a second pass in search of names
        "[Network Data]",
    ]
    frequency, matrices = np.empty(len(records)), np.empty((len(records), ports, ports), complex)
    step = max(1, _BLOCK * len(records) // (bounds[-1] - bounds[0]))
    for first in range(0, len(records), step):
        block = range(first, min(first + step, len(records)))
        lines = b"\n".join([records.data[bounds[n] : bounds[n + 1]].replace(b"\n", b" ") for n in block])
        text = io.StringIO("\n".join([*preamble, lines.decode("ascii")]))
        text.name = "block.ts"
        try:
            with np.errstate(all="ignore"):
                parsed = Touchstone(text)
                frequency[block] = parsed.f * header.options.hertz
        except ValueError:
            raise first_bad_number(records.data) from None
        matrices[block.start : block.stop] = parsed.s
        if step < len(records):
            del parsed
            gc.collect(0)  # the parser leaves its numbers in a reference cycle
    return frequency, matrices
