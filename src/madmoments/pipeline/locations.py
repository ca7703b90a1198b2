"""Where the workflow and its configs are: inside an installed wheel, or in the checkout."""

from pathlib import Path

from madmoments.errors import InputError, suggest
from madmoments.study.files import PACKAGE

CONFIG_VARIABLE = "MADMOMENTS_CONFIG"  # Snakemake's --configfile would parse the file its own way

HOME = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]


def find_config(given: str | None) -> Path:
    """The user's file, a shipped study of that name, or by default the paper's study."""
    if given is None:
        return HOME / "config.yaml"
    if Path(given).is_file() or Path(given).suffix or "/" in given:
        return Path(given)
    shipped = {path.stem: path for path in sorted((HOME / "workflow/studies").glob("*.yaml"))}
    if given not in shipped:
        raise InputError(f"{given!r} is no file and no shipped study; {suggest(given, shipped)}")
    return shipped[given]
