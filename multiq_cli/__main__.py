"""`python -m multiq_cli` is `multiq`."""

from multiq_cli.commands.main import run

if __name__ == "__main__":
    run()
