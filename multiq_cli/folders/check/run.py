"""The `check` command: many files, each held to its limits."""

from multiq_cli.analysis.result import Result
from multiq_cli.errors import Failure
from multiq_cli.files.source import Source
from multiq_cli.folders.check.configs import Config, read_config
from multiq_cli.folders.check.options import CheckOptions, Rules
from multiq_cli.folders.check.plan import check_jobs
from multiq_cli.folders.check.renewing import renewed, still_true
from multiq_cli.folders.running import run_all
from multiq_cli.report.report import Report


def check(sources: list[Source], options: CheckOptions) -> Report[Result]:
    """Hold files, folders, globs or networks to limits. Each result has its `checks`, and the whole has `passed`."""
    config = Config() if options.config is None else read_config(options.config)
    typed = {name: value for name, value in vars(options).items() if name in Rules.declared()}
    failures: list[Failure] = []
    jobs = check_jobs(sources, config, typed, failures, options.update_baseline)
    if not options.update_baseline:
        return run_all("check", jobs, failures, options)
    kept = still_true(jobs, options.files("output"))  # first, so that a file that is no baseline stops the run early
    report = run_all("check", jobs, failures, options)
    return renewed(report, jobs, kept)
