"""What a newcomer means by a command or a flag that multiq calls by another name."""

from collections.abc import Collection

_WORDS_FOR_COMMAND = {
    "view": "plot show smith s11 vswr compare",
    "analyze": "q qfactor",
    "design": "match matching tune",
    "check": "test gate verify ci",
}

_WORDS_FOR_FLAG = {
    "--f0": "--freq --frequency --fc --center --centre",
    "--tarc-max": "--limit --level --threshold --vswr --max-vswr --s11 --max-s11 --return-loss",
    "--ladder": "--topology --pads",
}


def command_meant(word: str) -> str | None:
    """The command whose job this word names."""
    return _meant(word, _WORDS_FOR_COMMAND)


def flag_meant(word: str, flags: Collection[str]) -> str | None:
    """The one of a command's `flags` whose job this word names."""
    flag = _meant(word, _WORDS_FOR_FLAG)
    return flag if flag in flags else None


def _meant(word: str, words_for: dict[str, str]) -> str | None:
    for name, words in words_for.items():
        if word.lower() in words.split():
            return name
    return None
