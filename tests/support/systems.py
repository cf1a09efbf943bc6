"""What tests need that not every system has."""

import ctypes
import sys
from pathlib import Path

import pytest

ON_WINDOWS = sys.platform == "win32"
UNDER_WINE = ON_WINDOWS and hasattr(ctypes.cdll.ntdll, "wine_get_version")

needs_fifo = pytest.mark.skipif(ON_WINDOWS, reason="Windows has no mkfifo, with which the test holds a run up")


def make_symlink(link, target):
    """Make a symbolic link, or skip the test."""
    try:
        Path(link).symlink_to(Path(target), target_is_directory=Path(target).is_dir())
    except OSError:
        if not ON_WINDOWS:
            raise
        pytest.skip("Windows makes symbolic links only for an administrator or in developer mode")
    if not Path(link).is_symlink():
        pytest.skip("Wine's CreateSymbolicLink reports success and makes no link")


def allowed_name(name):
    """A file name without the characters that this system forbids."""
    if not ON_WINDOWS:
        return name
    return "".join(character for character in name if character not in '<>:"|?*')


def with_slashes(path):
    """A path that multiq found in a folder, with `/` for the system's own separator."""
    return path.replace("\\", "/") if ON_WINDOWS else path
