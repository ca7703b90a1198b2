"""Where the workflow and its configs are: inside an installed wheel, or in the checkout."""

from pathlib import Path
from typing import TYPE_CHECKING

from madmoments.errors import InputError, suggest
from madmoments.study.files import PACKAGE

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
    paper = find_config(None)
    if not Path().samefile(HOME) or paper.samefile(study.config_path):
        return
    import yaml

    named = yaml.safe_load(paper.read_bytes())
    for section, views in (("tables", study.tables), ("figures", study.figures)):
        for view in views:
            if view.name.casefold() in named.get(section, {}):
                raise InputError(
                    f"this would overwrite the paper's committed {view.name}; "
                    "add --out FOLDER, or give yours another name"
                )
