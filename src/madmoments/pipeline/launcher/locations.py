"""Where the workflow and its configs are: inside an installed wheel, or in the checkout."""

import re
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING

from madmoments.errors import InputError, suggest
from madmoments.study.files import PACKAGE, figure_file, table_file

if TYPE_CHECKING:
    from madmoments.study.design import Study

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


def spare_committed_results(study: "Study") -> None:
    """In the clone, only the paper's config may write the paper's tables and figures."""
    listing = HOME / ".gitignore"  # whose exceptions are the committed files
    if not (listing.exists() and Path().samefile(HOME)):
        return
    if find_config(None).samefile(study.config_path):
        return
    committed = re.findall(r"^!/(.+)", listing.read_text("utf-8"), re.MULTILINE)
    outputs = [table_file(view.name, "csv") for view in study.tables]
    for path in outputs + [figure_file(view.name, "png") for view in study.figures]:
        if any(fnmatch(str(path).casefold(), pattern) for pattern in committed):
            raise InputError(
                f"this would overwrite the paper's committed {path}; "
                "add --out FOLDER, or give yours another name"
            )
