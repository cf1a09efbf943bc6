"""Finding each frequency's record among the lines, by counting numbers without parsing them."""

import math
import re
from dataclasses import dataclass

import numpy as np

from multiq_cli.errors import InputError, Notice, counted, repaired
from multiq_cli.readers.text import line_at
from multiq_cli.readers.touchstone.header import MAX_FREQUENCIES, Header, check_size
from multiq_cli.readers.touchstone.text import EXPORT_AGAIN, first_bad_number
from multiq_cli.theory.arrays import IndexArray

_BLOCK = 2**20
_NOISE_ROW = 5
_CUT_OFF = "The file looks cut off; export or copy it again."


@dataclass(frozen=True)
class Records:
    """Record n of `data` runs from `bounds[n]` to `bounds[n + 1]`."""

    data: bytes
    bounds: IndexArray
    ports: int

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def line(self, record: int) -> int:
        """The line on which a record starts."""
        return line_at(self.data, int(self.bounds[record]))


def find_records(data: bytes, header: Header, notices: list[Notice]) -> Records:
    """The complete records of the network, without a noise block.

    A record is a frequency and then pairs, so its first line holds an odd count of numbers and
    the others an even one. That shows the records, and the port count, whatever the name says.
    """
    expected = _record_size(header.ports, header.matrix) if header.ports else None
    offsets, counts = _count_numbers(data, expected)
    if not len(counts):
        raise InputError(f"there are no data below the header. {EXPORT_AGAIN}")
    first: IndexArray = np.union1d([0], np.flatnonzero(counts % 2))
    sizes = np.add.reduceat(counts, first)
    if header.version == 2 and header.ports and expected and np.any(sizes != expected):
        starts = _by_count(data, expected) if counts.sum() == expected * (header.frequencies or 0) else None
        if starts is not None:
            return Records(data, np.append(starts, len(data)), header.ports)
    usual = int(np.median(sizes[:3])) if len(sizes) > 2 else int(sizes[0])
    ports = _ports_of(usual, header.matrix)

    if expected and not (ports and np.all(sizes[:-1] == usual)) and (lines := _period(counts, expected)):
        first, ports = np.arange(0, len(counts), lines), header.ports
        sizes = np.full(len(first), expected)
    elif ports:
        first = _split_overfull(first, counts, usual)
        sizes = np.add.reduceat(counts, first)
    bounds = np.append(offsets[first], len(data))
    if header.ports and ports and ports != header.ports and expected not in sizes:
        claim = "[Number of Ports]" if header.version == 2 else "the extension"
        raise InputError(
            f"the port count of the data, {ports}, disagrees with {claim}, which says {header.ports}. "
            + ("Correct the keyword." if header.version == 2 else f"If the data are whole, rename it to .s{ports}p."),
            line_at(data, int(bounds[0])),
        )
    if not (ports := header.ports or ports):
        raise InputError(
            f"a record of {counted(usual, 'number')} fits no port count. {EXPORT_AGAIN}", line_at(data, int(bounds[0]))
        )
    if not header.ports:
        notices.append(
            repaired(f"The name gives no port count, so {ports} was taken from the data. Name it .s{ports}p.")
        )
    records = Records(data, bounds, ports)
    if ports == 2 and header.version == 1:
        records = _without_noise(records, sizes)
    check_size(ports, len(records))
    _check_complete(records, sizes[: len(records)], header)
    return records


def _record_size(ports: int, matrix: str) -> int:
    return 1 + (2 * ports**2 if matrix == "full" else ports * (ports + 1))


def _ports_of(size: int, matrix: str) -> int | None:
    ports = math.isqrt(size // 2 if matrix == "full" else size)
    return ports if ports and _record_size(ports, matrix) == size else None


def _count_numbers(data: bytes, record_size: int | None) -> tuple[IndexArray, IndexArray]:
    """The offset of each line that holds numbers, and how many it holds."""
    offsets, counts = [np.zeros(0, int)], [np.zeros(0, int)]
    start = numbers = odd_lines = 0
    while start < len(data):
        stop = data.find(b"\n", start + _BLOCK) + 1 or len(data)
        block = np.frombuffer(data, np.uint8, stop - start, start)
        begins = block > ord(" ")
        begins[1:] &= ~begins[:-1]
        lines = np.append(0, np.flatnonzero(block[:-1] == ord("\n")) + 1)
        count = np.add.reduceat(begins.view(np.uint8), lines, dtype=np.int32)
        offsets.append(start + lines[count > 0])
        counts.append(count[count > 0])
        numbers, odd_lines = numbers + int(count.sum()), odd_lines + int(np.count_nonzero(count % 2))
        if (numbers // record_size if record_size else odd_lines) > MAX_FREQUENCIES:
            check_size(None, odd_lines)
        start = stop
    return np.concatenate(offsets), np.concatenate(counts)


def _by_count(data: bytes, size: int) -> IndexArray | None:
    """Where the records start in a version 2 file that breaks its lines anywhere, if their frequencies then rise."""
    filled = np.frombuffer(data, np.uint8) > ord(" ")
    starts = np.flatnonzero(filled & ~np.append(False, filled[:-1]))[::size]
    try:
        return starts if np.all(np.diff([float(data[at : at + 99].split()[0]) for at in starts]) > 0) else None
    except ValueError:
        raise first_bad_number(data) from None


def _period(counts: IndexArray, size: int) -> int | None:
    """Lines to a record, where every record of `size` numbers is wrapped alike, even inside pairs."""
    lines = int(np.searchsorted(np.cumsum(counts[:size]), size)) + 1
    if counts[:lines].sum() != size or len(counts) % lines:
        return None
    return lines if np.all(counts.reshape(-1, lines) == counts[:lines]) else None


def _split_overfull(first: IndexArray, counts: IndexArray, size: int) -> IndexArray:
    """A damaged first line can hold an even count and so join the record before it. Part the two."""
    before = np.append(0, np.cumsum(counts))
    overfull = first[np.add.reduceat(counts, first) > size]
    ends = np.searchsorted(before, before[overfull] + size)
    return np.union1d(first, ends[before[ends] == before[overfull] + size])


def _without_noise(records: Records, sizes: IndexArray) -> Records:
    """Drop the rows of five numbers that end an amplifier's two-port file."""
    network = np.flatnonzero(sizes != _NOISE_ROW)
    if not network.size or (end := int(network[-1]) + 1) == len(sizes):
        return records
    if end == len(sizes) - 1:  # one row alone is a cut record, unless it restarts the sweep
        try:
            last, next_one = (float(records.data[at : at + 200].split()[0]) for at in records.bounds[end - 1 : end + 1])
        except (ValueError, IndexError):
            raise first_bad_number(records.data) from None
        if next_one > last:
            return records
    return Records(records.data, records.bounds[: end + 1], records.ports)


def _check_complete(records: Records, sizes: IndexArray, header: Header) -> None:
    size = _record_size(records.ports, header.matrix)
    if (wrong := np.flatnonzero(sizes != size)).size:
        n = int(wrong[0])
        if n == len(sizes) - 1 and sizes[n] < size:
            cause = f"the last record is incomplete: it has {sizes[n]} of its {size} numbers. {_CUT_OFF}"
        else:
            cause = (
                f"the record that starts here is incomplete or overfull: it has {sizes[n]} numbers where "
                f"{counted(records.ports, 'port')} would have {size}. Restore the lines, or export again."
            )
        raise InputError(cause, records.line(n))
    if header.frequencies not in (None, len(records)):
        fewer = len(records) < (header.frequencies or 0)
        raise InputError(
            f"there are {'fewer' if fewer else 'more'} records ({len(records)}) than [Number of Frequencies] says "
            f"({header.frequencies}). {_CUT_OFF if fewer else 'Correct the keyword, or export again.'}"
        )
    if _ends_inside_number(records):
        raise InputError(f"the last number is incomplete. {_CUT_OFF}", line_at(records.data, len(records.data)))


def _ends_inside_number(records: Records) -> bool:
    """Whether a file that writes its last column in one fixed shape stops short of that shape."""
    if records.data[records.bounds[-1] - 1 :][:1].isspace() or len(records) < 12:
        return False
    ends = [records.data[max(0, end - 200) : end].split()[-1:] for end in records.bounds[1:][-40:]]
    *before, last = (re.sub(rb"\d", b"0", b"".join(end).partition(b".")[2]).replace(b"+", b"-") for end in ends)
    return len(set(before)) == 1 and len(last) < len(before[0])
