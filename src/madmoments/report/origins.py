"""Say which entry of the config, and which code, made each table and figure of the report.

Paths begin with the package's name, so they hold both in a clone (under `src/`) and in an
installation.
"""

from pathlib import Path

from madmoments.report.labels import join_with_and
from madmoments.study.design import Experiment, Study, View
from madmoments.study.files import PACKAGE


def table_origin(study: Study, view: View) -> str:
    """Return the sentences that stand under a table."""
    entry = _config_entry(study, "tables", view)
    if not view.experiment:
        return (
            f"{entry} Code: madmoments/moments/population/ computes the values, and "
            "madmoments/report/population_table.py lays them out."
        )
    return (
        f"{entry} Code: {_estimating_code(view.experiments)}; "
        "the measures from madmoments/study/summary/measures.py; "
        "the layout from madmoments/report/performance_table.py."
    )


def figure_origin(study: Study, view: View) -> str:
    """Return the sentences that stand under a figure."""
    return (
        f"{_config_entry(study, 'figures', view)} Code: {_estimating_code(view.experiments)}; "
        f"the drawing from madmoments/report/figures/{view.kind}.py."
    )


def comparison_origin(study: Study, table_name: str, view: View | None) -> str:
    """Return the sentences that stand under one of the audit's tables.

    `view` is the config's table of the same name, if there is one.
    """
    printed = "The printed values are in madmoments/audit/paper.toml"
    if table_name == "Table 2":
        entry = _config_entry(study, "tables", view) if view else ""
        return (
            f"{printed}. The long run is a stored simulation, in madmoments/audit/long_run/. "
            f"{entry} Code: the estimates come from madmoments/fitting/, and "
            "madmoments/audit/table2.py compares them with the printed values."
        )
    origin = (
        f"{printed}, which also names the distributions. Code: madmoments/moments/population/ "
        "computes our values, and madmoments/audit/table1.py compares the two."
    )
    if view:
        origin += f" The config's entry tables.{view.name} writes our own version of the table."
    return origin


def plain_script() -> str | None:
    """Return the text of scripts/paper_on_one_page.py, or None if this installation lacks it."""
    script = PACKAGE.parents[1] / "scripts" / "paper_on_one_page.py"
    return script.read_text("utf-8") if script.is_file() else None


def _config_entry(study: Study, section: str, view: View) -> str:
    """Name the view's entry under `section`, and the entries of its experiments."""
    config_name = Path(study.config_path).name
    # The simulations of a test's null have no entry, but belong to the experiment that they serve.
    entries = [f"experiments.{each.serves or each.name}" for each in view.experiments]
    if view.is_default:
        return f"Config: {entries[0]} in {config_name}, shown in the default way."
    return f"Config: {join_with_and([f'{section}.{view.name}', *entries])} in {config_name}."


def _estimating_code(experiments: list[Experiment]) -> str:
    places = []
    for experiment in experiments:
        estimators = experiment.estimators
        if estimators.statistics:
            places.append("madmoments/moments/statistics/")
        if estimators.fits:
            places.append("madmoments/fitting/")
        for estimator in estimators.user_estimators:
            places.append(f"{estimator.plugin.function} in {estimator.plugin.origin}")
    return f"the estimates come from {join_with_and(places)}"
