"""Finds the workflow and the shipped configs, and protects the results that a clone commits.

The Snakefile and the configs lie at the root of a clone. An installed wheel carries copies of them
inside the package.
"""

import re
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING

from madmoments.errors import InputError, suggest
from madmoments.study.files import PACKAGE, figure_file, table_file

if TYPE_CHECKING:
    from madmoments.study.design import Study

# This environment variable gives the Snakefile the config's path. With --configfile, Snakemake
# would parse the file itself, by other rules than ours.
CONFIG_VARIABLE = "MADMOMENTS_CONFIG"
# This one holds --seed and --replications as JSON. If we passed them with --config, Snakemake would
# drop them whenever the user gave --config too.
OVERRIDES_VARIABLE = "MADMOMENTS_OVERRIDES"

# The folder that holds the Snakefile, config.yaml and workflow/.
HOME = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]


def find_config(given: str | None) -> Path:
    """Return the path of the user's file, of a shipped study by name, or for None the paper's."""
    if given is None:
        return HOME / "config.yaml"
    if Path(given).is_file() or Path(given).suffix or "/" in given:
        return Path(given)
    shipped = {path.stem: path for path in sorted((HOME / "workflow/studies").glob("*.yaml"))}
    if given not in shipped:
        raise InputError(f"{given!r} is no file and no shipped study; {suggest(given, shipped)}")
    return shipped[given]


def spare_committed_results(study: "Study") -> None:
    """Refuse a study that would overwrite the paper's committed tables or figures in a clone."""
    gitignore = HOME / ".gitignore"  # its lines that begin with "!/" name the committed results
    if not (gitignore.exists() and Path().samefile(HOME)):
        return
    if study.overrides:
        raise InputError(
            f"a run that overrides {', '.join(study.overrides)} could overwrite the paper's "
            "committed results; add --out FOLDER (with plain snakemake, --directory FOLDER)"
        )
    if find_config(None).samefile(study.config_path):
        return
    committed = re.findall(r"^!/(.+)", gitignore.read_text("utf-8"), re.MULTILINE)
    outputs = [table_file(view.name, "csv") for view in study.tables]
    outputs += [figure_file(view.name, "png") for view in study.figures]
    for path in outputs:
        if any(fnmatch(str(path).casefold(), pattern) for pattern in committed):
            raise InputError(
                f"this would overwrite the paper's committed {path}; "
                "add --out FOLDER, or give yours another name"
            )
