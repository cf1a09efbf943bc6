"""What a newcomer means by a command or a flag that multiq calls by another name."""

from collections.abc import Collection

from multiq_cli.commands import COMMANDS

_WORDS_FOR_FLAG = {
    "--f0": "--freq --frequency --fc --center --centre",
    "--tarc-max": "--limit --level --threshold --vswr --max-vswr --s11 --max-s11 --return-loss",
    "--ladder": "--topology --pads",
}


def command_meant(word: str) -> str | None:
    """The command whose job this word names."""
    return _meant(word, {name: command.options.HELP.also_called for name, command in COMMANDS.items()})


def flag_meant(word: str, flags: Collection[str]) -> str | None:
    """The one of a command's `flags` whose job this word names."""
    flag = _meant(word, _WORDS_FOR_FLAG)
    return flag if flag in flags else None


def _meant(word: str, words_for: dict[str, str]) -> str | None:
    for name, words in words_for.items():
        if word.lower() in words.split():
            return name
    return None
