"""One set of embedded patterns: a far field for each port, at the same frequencies and angles."""

import hashlib
import io
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.files.patterns.export import Drive
from multiq_cli.files.patterns.grid import Below
from multiq_cli.files.patterns.sphere import angles, overlaps


@dataclass(frozen=True, eq=False, repr=False)
class Patterns:
    """`field` (F, P, T, Φ, 2) is as in `theory.sphere`, at rising frequencies; NaN stands for one that is not stated.

    `source` (F, P) is the incident watts or the volts, as the `drive` says, and `accepted` the watts that the solver
    saw go in. Both are NaN where the files do not say. `z0` is None for the network's own. `files` are all that were
    read, and `port_files` has one of them for each port. `Export` explains the rest.
    """

    files: tuple[str, ...]
    port_files: tuple[str, ...]
    frequency: RealArray
    field: ComplexArray
    source: ComplexArray
    accepted: RealArray
    drive: Drive = "wave"
    below: Below = "field"
    z0: tuple[float, ...] | None = None
    port_names: tuple[str, ...] = ()
    guessed_watts: float | None = None
    frequency_lacks_unit: bool = False
    notes: tuple[str, ...] = ()

    @classmethod
    def computed(cls, name: str, frequency: RealArray, fields: ComplexArray) -> "Patterns":
        """The patterns of a solver of ours, for 1 W on 50 ohms."""
        ports = fields.shape[1]
        return cls(
            files=(name,),
            port_files=(name,) * ports,
            frequency=frequency,
            field=fields.astype(np.complex64),
            source=np.ones(fields.shape[:2]),
            accepted=np.full(fields.shape[:2], np.nan),
            z0=(Z0,) * ports,
        )

    @property
    def ends_at_horizon(self) -> bool:
        return self.below != "field"

    @cached_property
    def overlaps(self) -> ComplexArray:
        """R (F, P, P) in watts, over the directions that the patterns cover."""
        return np.array([overlaps(fields, self.ends_at_horizon) for fields in self.field])

    @cached_property
    def digest(self) -> str:
        """A short text that changes with the patterns, for baselines."""
        total = hashlib.sha256(np.nan_to_num(np.column_stack([self.frequency, self.source])).tobytes())
        total.update(np.ascontiguousarray(self.field).data)
        return f"sha256:{total.hexdigest()[:16]}"

    def hertz(self, f0: float) -> RealArray:
        """The frequencies. One that is not stated is `f0`, and those without a unit take the one nearest to it."""
        if self.frequency_lacks_unit:
            thousands = np.round(np.log10(f0 / self.frequency).mean() / 3)
            return np.asarray(self.frequency * 1000**thousands)
        return np.nan_to_num(self.frequency, nan=f0)

    def npz(self) -> bytes:
        """The content of a pattern file, for patterns that are `computed`. φ runs to 360 degrees in it."""
        theta, phi = angles(*self.field.shape[2:4])
        content = io.BytesIO()
        np.savez(
            content,
            frequency_hz=self.frequency,
            theta_deg=np.degrees(theta[:, 0]),
            phi_deg=np.append(np.degrees(phi), 360),
            z0=np.array(Z0),
            field=np.concatenate([self.field, self.field[..., :1, :]], axis=-2),
        )
        return content.getvalue()
