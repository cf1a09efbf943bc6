"""Multiport antenna Q-factor, TARC and bandwidth from S-parameters. The names in `__all__` are public."""

from multiq_cli.api import analyze
from multiq_cli.errors import InputError, MultiqError, Notice, SettingError
from multiq_cli.studies.result import PortMatching, Result

__version__ = "0.1.0"

__all__ = ["InputError", "MultiqError", "Notice", "PortMatching", "Result", "SettingError", "analyze"]
