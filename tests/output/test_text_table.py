import shutil
import subprocess

import pytest

from madmoments.output.text_table import TextTable


def test_markdown_cells_cannot_break_out():
    assert r"| a\|b \<i\> |" in TextTable("t", ["h"], [["a|b\n<i>"]], 1).markdown()


def sheet(rows, columns):
    cells = [[f"row {i}", *["0.1234 (0.0012)"] * columns] for i in range(rows)]
    return TextTable("Title", ["Name", *["Measure"] * columns], cells, 1, ["A note."])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(("packages", "overruns"), [(",graphicx", False), ("", True)])
def test_latex_tables_fit_an_article_and_compile_without_graphicx(tmp_path, packages, overruns):
    tables = [sheet(rows, columns).latex() for rows in (0, 40, 130) for columns in (1, 8)]
    start = (
        rf"\documentclass{{article}}\usepackage{{booktabs,longtable{packages}}}\begin{{document}}"
    )
    (tmp_path / "a.tex").write_text("\n".join([start, *tables, r"\end{document}"]))
    command = ["pdflatex", "-draftmode", "-halt-on-error", "a.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert ("Overfull" in log) == overruns
    assert "Float too large" not in log


def test_a_long_latex_table_keeps_each_row_once():
    lines = sheet(81, 1).latex().splitlines()
    assert [int(line.split()[1]) for line in lines if line.startswith("row")] == list(range(81))
