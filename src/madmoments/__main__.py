"""Lets `python -m madmoments` stand for the `madmoments` command."""

from madmoments.cli.main import main

if __name__ == "__main__":
    main()
