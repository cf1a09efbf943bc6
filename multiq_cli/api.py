"""multiq from Python."""

import os
from typing import TYPE_CHECKING, Any

from multiq_cli.errors import SettingError
from multiq_cli.files import Source
from multiq_cli.settings import Settings, parse_settings
from multiq_cli.studies.result import Result

if TYPE_CHECKING:
    import skrf


def analyze(
    source: "str | os.PathLike[str] | skrf.Network", f0: float | str | None = None, feed: Any = None, **options: Any
) -> Result:
    """Q_TARC, the bandwidth and the matching of one antenna with one feed.

    `source` is the path of a Touchstone file, or a network, which is left unchanged. The other
    arguments are the options of `multiq analyze`, with underscores for hyphens. Each takes the
    text that the command takes, or numbers in SI units:

        analyze("array.s2p", f0="1GHz", feed=[1, -1], match="shared", tarc_max="-10dB")

    Warnings are data on the result. A wrong argument raises `SettingError`, and an input that
    cannot be read or analysed raises `InputError`.
    """
    import skrf

    from multiq_cli.antenna.model import Antenna
    from multiq_cli.studies.analyze import each_feed, report
    from multiq_cli.studies.inputs import studying
    from multiq_cli.touchstone.reader import from_network, read_touchstone

    settings = Settings(**parse_settings({"f0": f0, "feed": feed, **options}))
    if len(settings.feed) != 1:
        raise SettingError('analyze takes one feed, such as "1,-1" or [1, -1]. Call it once for each.')
    if isinstance(source, skrf.Network):
        loaded = from_network(source, settings.wave_def)
    elif isinstance(source, str | os.PathLike):
        loaded = read_touchstone(Source(os.fspath(source)), settings.wave_def)
    else:
        raise SettingError(f"the source is a {type(source).__name__}. Give a path or a skrf.Network.")
    with studying(loaded.name):
        return report(next(each_feed(Antenna(loaded, settings), settings)))
