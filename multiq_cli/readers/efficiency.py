"""The radiation efficiency over frequency, from a table."""

from multiq_cli.errors import InputError, SettingError, at_line, blaming
from multiq_cli.readers.source import Source
from multiq_cli.readers.tables import read_table
from multiq_cli.settings import units
from multiq_cli.settings.analysis import EfficiencyTable


def read_efficiency(path: str) -> EfficiencyTable:
    table = read_table(Source(path))
    table = table.columns("freq|hz", "rad") or table.columns("freq|hz", r"eff|\beta|η") or table
    if any("tot" in title for title in table.stated_titles[1:]):
        raise InputError(
            "this is a total efficiency, whose mismatch would count twice. Export the radiation efficiency.", file=path
        )
    title_units = table.unit(0, [unit for unit in units.HERTZ if "hz" in unit]), table.unit(1, ("db", "%"))
    points: dict[float, float] = {}
    for line, cells in table.rows():
        with blaming(path), at_line(line):
            if len(cells) != 2:
                raise SettingError("a row needs two values, a frequency and an efficiency, like 2.4GHz,0.9.")
            at, value = map(units.with_default, cells, title_units)
            if points.setdefault(units.frequency(at), units.efficiency(value)) != units.efficiency(value):
                raise SettingError("this frequency already has another efficiency. Keep one of them.")
    if len(points) < 2:
        raise InputError("a table needs two frequencies or more. Give one efficiency as a number.", file=path)
    return EfficiencyTable(path, tuple(sorted(points)), tuple(points[at] for at in sorted(points)))
