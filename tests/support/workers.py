"""Work for worker processes, which must be able to import it."""

import os

from multiq_cli.folders.jobs import run_job


def dies_on_poison(job):
    if job.source.name.startswith("poison"):
        os._exit(9)
    return run_job(job)
