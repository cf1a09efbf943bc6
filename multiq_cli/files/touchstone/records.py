"""Finding each frequency's record among the lines, by counting numbers without parsing them."""

import math
import re
from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import IndexArray
from multiq_cli.errors import InputError, Notice, counted, repaired
from multiq_cli.files.text import end_of_line, line_at
from multiq_cli.files.touchstone.header import MAX_FREQUENCIES, Header, check_size
from multiq_cli.files.touchstone.text import EXPORT_AGAIN, first_bad_number

_BLOCK = 2**20
_NOISE_ROW = 5
_LONGEST_NUMBER = 200
# How many records, at least and at most, show in what shape a file writes its last column.
_FEWEST_SHAPES, _MOST_SHAPES = 12, 40
_CUT_OFF = "The file looks cut off; export or copy it again."


@dataclass(frozen=True)
class Records:
    """The records of a network. Record n runs from `bounds[n]` to `bounds[n + 1]` in `data`."""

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
    declared_size = _record_size(header.ports, header.matrix) if header.ports else None
    offsets, counts = _count_numbers(data, declared_size)
    if not len(counts):
        raise InputError(f"there are no data below the header. {EXPORT_AGAIN}")
    first_lines: IndexArray = np.union1d([0], np.flatnonzero(counts % 2))
    sizes = np.add.reduceat(counts, first_lines)
    if header.version == 2 and np.any(sizes != declared_size):
        records = _by_count(data, header, total=int(counts.sum()))
        if records:
            return records

    usual_size = int(np.median(sizes[:3])) if len(sizes) > 2 else int(sizes[0])
    ports_seen = _ports_of(usual_size, header.matrix)
    is_regular = ports_seen and np.all(sizes[:-1] == usual_size)
    period = _lines_per_record(counts, declared_size) if declared_size and not is_regular else None
    if period:
        first_lines = np.arange(0, len(counts), period)
        ports_seen = header.ports
    elif ports_seen:
        first_lines = _split_overfull(first_lines, counts, usual_size)
    sizes = np.add.reduceat(counts, first_lines)
    bounds = np.append(offsets[first_lines], len(data))

    line = line_at(data, int(bounds[0]))
    if header.ports and ports_seen not in (None, header.ports) and declared_size not in sizes:
        raise InputError(_disagreement(header, ports_seen), line)
    ports = header.ports or ports_seen
    if not ports:
        raise InputError(f"a record of {counted(usual_size, 'number')} fits no port count. {EXPORT_AGAIN}", line)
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
    """The count of numbers in a record: a frequency, and a pair for each entry of a full or a triangular matrix."""
    entries = ports**2 if matrix == "full" else ports * (ports + 1) // 2
    return 1 + 2 * entries


def _ports_of(size: int, matrix: str) -> int | None:
    """The port count whose records have `size` numbers, if there is one."""
    ports = math.isqrt(size // 2 if matrix == "full" else size)
    return ports if ports and _record_size(ports, matrix) == size else None


def _disagreement(header: Header, ports: int | None) -> str:
    if header.version == 2:
        claim, advice = "[Number of Ports]", "Correct the keyword."
    else:
        claim, advice = "the extension", f"If the data are whole, rename it to .s{ports}p."
    return f"the port count of the data, {ports}, disagrees with {claim}, which says {header.ports}. {advice}"


def _count_numbers(data: bytes, record_size: int | None) -> tuple[IndexArray, IndexArray]:
    """The offset of each line that holds numbers, and how many it holds. It stops at the limit of frequencies."""
    offsets = [np.zeros(0, int)]
    counts = [np.zeros(0, int)]
    start = numbers = odd_lines = 0
    while start < len(data):
        stop = end_of_line(data, start + _BLOCK)
        block = np.frombuffer(data, np.uint8, stop - start, start)
        begins_number = block > ord(" ")
        begins_number[1:] &= ~begins_number[:-1]
        line_starts = np.append(0, np.flatnonzero(block[:-1] == ord("\n")) + 1)
        count = np.add.reduceat(begins_number.view(np.uint8), line_starts, dtype=np.int32)
        offsets.append(start + line_starts[count > 0])
        counts.append(count[count > 0])
        numbers += int(count.sum())
        odd_lines += int(np.count_nonzero(count % 2))
        records = numbers // record_size if record_size else odd_lines
        if records > MAX_FREQUENCIES:
            check_size(None, odd_lines)
        start = stop
    return np.concatenate(offsets), np.concatenate(counts)


def _by_count(data: bytes, header: Header, total: int) -> Records | None:
    """The records of a file that breaks its lines anywhere, if its `total` of numbers fits and its frequencies rise."""
    if not header.ports or not header.frequencies:
        return None
    size = _record_size(header.ports, header.matrix)
    if total != size * header.frequencies:
        return None
    filled = np.frombuffer(data, np.uint8) > ord(" ")
    follows_filled = np.append(False, filled[:-1])
    starts = np.flatnonzero(filled & ~follows_filled)[::size]
    frequencies = [_number_at(data, start) for start in starts]
    if not np.all(np.diff(frequencies) > 0):
        return None
    return Records(data, np.append(starts, len(data)), header.ports)


def _number_at(data: bytes, offset: int) -> float:
    try:
        return float(data[offset : offset + _LONGEST_NUMBER].split()[0])
    except (ValueError, IndexError):
        raise first_bad_number(data) from None


def _lines_per_record(counts: IndexArray, size: int) -> int | None:
    """How many lines a record of `size` numbers takes, if every record is wrapped alike, even inside pairs."""
    lines = int(np.searchsorted(np.cumsum(counts[:size]), size)) + 1
    if counts[:lines].sum() != size or len(counts) % lines:
        return None
    return lines if np.all(counts.reshape(-1, lines) == counts[:lines]) else None


def _split_overfull(first_lines: IndexArray, counts: IndexArray, size: int) -> IndexArray:
    """The first line of each record, with any that is damaged to an even count and so joined the record before."""
    numbers_before = np.append(0, np.cumsum(counts))
    overfull = first_lines[np.add.reduceat(counts, first_lines) > size]
    full_at = numbers_before[overfull] + size
    next_lines = np.searchsorted(numbers_before, full_at)
    return np.union1d(first_lines, next_lines[numbers_before[next_lines] == full_at])


def _without_noise(records: Records, sizes: IndexArray) -> Records:
    """The records without the rows of five numbers that end an amplifier's two-port file."""
    of_network = np.flatnonzero(sizes != _NOISE_ROW)
    if not of_network.size:
        return records
    end = int(of_network[-1]) + 1
    noise_rows = len(sizes) - end
    if noise_rows == 1:  # one row alone is a cut record, unless it restarts the sweep
        last_frequency = _number_at(records.data, records.bounds[end - 1])
        if _number_at(records.data, records.bounds[end]) > last_frequency:
            return records
    return Records(records.data, records.bounds[: end + 1], records.ports)


def _check_complete(records: Records, sizes: IndexArray, header: Header) -> None:
    size = _record_size(records.ports, header.matrix)
    wrong = np.flatnonzero(sizes != size)
    if wrong.size:
        n = int(wrong[0])
        if n == len(sizes) - 1 and sizes[n] < size:
            cause = f"the last record is incomplete: it has {sizes[n]} of its {size} numbers. {_CUT_OFF}"
        else:
            cause = (
                f"the record that starts here is incomplete or overfull: it has {sizes[n]} numbers where "
                f"{counted(records.ports, 'port')} would have {size}. Restore the lines, or export again."
            )
        raise InputError(cause, records.line(n))
    if header.frequencies is not None:
        comparison = f"records ({len(records)}) than [Number of Frequencies] says ({header.frequencies})"
        if len(records) < header.frequencies:
            raise InputError(f"there are fewer {comparison}. {_CUT_OFF}")
        if len(records) > header.frequencies:
            raise InputError(f"there are more {comparison}. Correct the keyword, or export again.")
    if _ends_inside_number(records):
        raise InputError(f"the last number is incomplete. {_CUT_OFF}", line_at(records.data, len(records.data)))


def _ends_inside_number(records: Records) -> bool:
    """Whether a file that writes its last column in one fixed shape stops short of that shape."""
    end = records.bounds[-1]
    if records.data[end - 1 : end].isspace() or len(records) < _FEWEST_SHAPES:
        return False
    *before, last = (_shape_before(records.data, end) for end in records.bounds[1:][-_MOST_SHAPES:])
    return len(set(before)) == 1 and len(last) < len(before[0])


def _shape_before(data: bytes, end: int) -> bytes:
    """The shape of the number before `end`, from its decimal point on: `00e-00` for 1.25e+03."""
    words = data[max(0, end - _LONGEST_NUMBER) : end].split()
    decimals = words[-1].partition(b".")[2] if words else b""
    return re.sub(rb"\d", b"0", decimals).replace(b"+", b"-")
