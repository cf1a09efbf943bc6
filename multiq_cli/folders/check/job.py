"""One file with the limits that it is held to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from multiq_cli.analysis.result import Result
from multiq_cli.folders.check.baselines import Baseline
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.jobs import Job
from multiq_cli.settings.analysis import Settings

if TYPE_CHECKING:
    from multiq_cli.antenna.model import Antenna
    from multiq_cli.files.sweep import Unloaded


@dataclass(frozen=True)
class CheckJob(Job):
    settings: Rules
    baseline: Baseline | None = None

    def result_of(self, antenna: "Antenna", case: Settings) -> Result:
        from multiq_cli.folders.check.verdicts import judged

        assert isinstance(case, Rules)
        return judged(antenna, case, self.baseline)

    def for_each(self, designs: Sequence["Unloaded"]) -> list[Self]:
        jobs = super().for_each(designs)
        if not self.baseline:
            return jobs
        baselines = self.baseline.of_designs(self.source.name, [design.variables for design in designs])
        return [replace(job, baseline=baseline) for job, baseline in zip(jobs, baselines, strict=True)]
