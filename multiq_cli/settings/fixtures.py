"""Given steps that stand in the place of a fixture's file."""

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings.steps import (
    BlockStep,
    BridgeStep,
    LineStep,
    Named,
    PartStep,
    StatedStep,
    SwitchStep,
    TunableStep,
    Value,
    Wanted,
    parse_steps,
)

GivenStep = PartStep | LineStep

_FIRST_WORDS = ("series", "shunt", "line", "block", "bridge", "pi", "tee")
_GIVE_VALUES = 'Give parts and tracks with their values, like "1=line 30ps, shunt 1pF".'


def looks_like_steps(text: str) -> bool:
    """Whether a text begins as steps do, and so is not the name of a missing file."""
    words = text.lower().replace(",", " ").split()
    return bool(words) and words[0] in _FIRST_WORDS


def given_steps(text: str) -> list[GivenStep | BlockStep]:
    """The steps of a fixture, from the instrument to the antenna. Each must be one known two-port."""
    return [_given(step) for step in parse_steps(text)]


def recorded(step: GivenStep) -> str:
    """A step in SI units, the same however it was spelt."""
    if isinstance(step, LineStep):
        return f"line {step.delay:.9g} s {step.impedance:.9g} ohm {step.nepers:.9g} Np"
    if isinstance(step.part, Value):
        return f"{step.position} {step.part.element} {step.part.value:.9g}"
    return f"{step.position} -"


def _given(step: StatedStep) -> GivenStep | BlockStep:
    if isinstance(step, BridgeStep):
        raise SettingError(f"a fixture stands in front of one port, so it cannot hold a bridge. {_GIVE_VALUES}")
    if isinstance(step, SwitchStep | TunableStep):
        raise SettingError(f"a fixture has no modes, so it cannot hold a switch or a tunable part. {_GIVE_VALUES}")
    if not isinstance(step, PartStep):
        return step
    if isinstance(step.part, Wanted):
        raise SettingError(f'a free pad, as in "?", pi or tee, cannot be removed. {_GIVE_VALUES}')
    if isinstance(step.part, Named):
        raise SettingError(
            f"{quoted(step.part.name)} cannot be read as a part. Write a value like 2.7nH, 1.5pF or 0R, or a "
            'two-port\'s file like "block part.s2p".'
        )
    if step == PartStep("shunt", Value("R", 0.0)):
        raise SettingError('"shunt 0R" is a short, which hides the antenna. An empty pad is "shunt -".')
    return step
