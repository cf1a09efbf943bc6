"""The options that say how a sweep's file is to be read, where the file itself does not."""

from typing import Any, Literal, get_args

from multiq_cli.settings.options import Option, Options, choice

WaveDefinition = Literal["power", "pseudo", "traveling"]


class Reading(Options):
    """What `read_network` needs to know beside the file."""

    wave_def: Option[WaveDefinition, None] = choice(
        get_args(WaveDefinition), None, "The waves of a file with complex port impedances.", "what the file says"
    )

    def record(self) -> dict[str, Any]:
        """What a result keeps of these options, as plain JSON values."""
        return {"wave_def": self.wave_def}
