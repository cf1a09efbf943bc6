"""The options of every command that works through many files."""

from multiq_cli.errors import SettingError
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.options import Option, whole
from multiq_cli.settings.outputs import AnalysisOptions


class FolderOptions(AnalysisOptions):
    variables = Option(
        str,
        None,
        "PATTERN",
        'The design variables: a name like "top-{C}-pF", or a table with a row for each file or run.',
        "what the headers and names say",
        file="input",
    )
    jobs = whole(1, 1024, None, "Worker processes.", "all cores, and none for a small job")
    scheduler = Option(str, None, "ADDRESS", "Run on the Dask cluster at this address.")

    def check(self) -> None:
        Settings.check(self)  # a config may yet bring the patterns that other options need
        if self.jobs and self.scheduler:
            raise SettingError("--jobs is for this machine, and --scheduler for a cluster. Give one of them.")
