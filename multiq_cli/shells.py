"""Commands and values that multiq prints to be typed, in a form that cmd, PowerShell and a POSIX shell all take."""

import re
import shlex
import sys

# PowerShell makes a list of a word with commas, and takes one that starts with @ for a variable.
_NEEDS_NO_QUOTES = re.compile(r"(?!@)[\w@%+=:./-]+")
_ACTS_BETWEEN_DOUBLE_QUOTES = re.compile(r'["$`!]|\\\\|\\$')  # in one shell or another
_BACKSLASHES_BEFORE_A_QUOTE = re.compile(r'\\+(?="|$)')


def for_shell(*words: str) -> str:
    """The words as one line, each in double quotes if any shell needs them. cmd knows no single ones.

    No spelling of a word like `$L=5` suits all three, so that is written for this system's own shell.
    """
    return " ".join(map(_spelled, words))


def _spelled(word: str) -> str:
    if _NEEDS_NO_QUOTES.fullmatch(word):
        return word
    if not _ACTS_BETWEEN_DOUBLE_QUOTES.search(word):
        return f'"{word}"'
    if sys.platform == "win32":
        return _for_cmd(word)
    return shlex.quote(word)


def _for_cmd(word: str) -> str:
    """A Windows program halves the backslashes before a quote, and reads two quotes as one."""
    doubled = _BACKSLASHES_BEFORE_A_QUOTE.sub(r"\g<0>\g<0>", word).replace('"', '""')
    return f'"{doubled}"'
