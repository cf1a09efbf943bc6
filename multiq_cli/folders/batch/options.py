"""The options of `batch`."""

from multiq_cli.folders.options import FolderOptions
from multiq_cli.settings.options import Help


class BatchOptions(FolderOptions):
    HELP = Help(
        operand="PATH...",
        summary="Analyse files, folders and globs on all cores.",
        examples=[
            "measurements/ --f0 2.4GHz -o results.csv",
            '"runs/**/*.s4p" --f0 2.4GHz --plot compare.png',
        ],
        groups={"Designs": "--variables", "Workers": "--jobs --scheduler"},
    )
