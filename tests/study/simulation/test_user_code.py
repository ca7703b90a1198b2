"""The code that runs is the code that was recorded."""

import os
import py_compile

import pytest

CONFIG = """
replications: 20
experiments:
  e: {distributions: norm, sample_sizes: [5], estimators: {est: "mine.py:est"}}
"""
HERE = "import importlib.util, pathlib, runpy, sys\nSRC = pathlib.Path(__file__).parent / 'src'\n"
LOADERS = {
    "search path": "sys.path.insert(0, str(SRC))\nfrom method import K\ndef est(x): return K",
    "bare package": "import src.method\ndef est(x): return src.method.K",
    "inside a call": "def est(x): return importlib.import_module('src.' + 'method').K",
    "runpy": "def est(x): return runpy.run_path(str(SRC / 'method.py'))['K']",
    "exec": "exec((SRC / 'method.py').read_text())\ndef est(x): return K",
    "by location": "spec = importlib.util.spec_from_file_location('m', SRC / 'method.py')\n"
    "m = importlib.util.module_from_spec(spec)\nspec.loader.exec_module(m)\n"
    "def est(x): return m.K",
    "as data": "K = int((SRC / 'method.py').with_suffix('.txt').read_text())\ndef est(x): return K",
}


@pytest.mark.parametrize("loader", LOADERS)
def test_an_edit_to_a_helper_counts_however_it_is_loaded(project, loader):
    project.write(CONFIG).write(HERE + LOADERS[loader], "mine.py")
    helper = project.folder / "src/method.py"
    for value in (1, 2):
        project.write(f"K = {value}", "src/method.py").write(
            f"{value}" + " " * value, "src/method.txt"
        )
        os.utime(helper, (0, 0))  # so that cached bytecode looks current
        if value == 1:
            py_compile.compile(helper)
        project.compute()
        assert set(project.estimates()["est"]) == {value}


@pytest.mark.parametrize(
    "use",
    [
        "def est(x): return other()",
        "def est(x): return globals()['oth' + 'er']()",
        "TABLE = {}\nTABLE['a'] = other\ndef est(x): return TABLE['a']()",
        "alias = other\nest = lambda x: alias()",
    ],
)
def test_an_edit_counts_whatever_leads_to_it_in_the_file(project, use):
    for value in (1, 2):
        project.write(CONFIG).write(
            f"K = {value}\ndef other(): return K\n{use}", "mine.py"
        ).compute()
        assert set(project.estimates()["est"]) == {value}


@pytest.mark.parametrize(
    "code",
    ["from helper import K\ndef est(x): return K", "def est(x): return __import__('helper').K"],
)
def test_two_helpers_of_one_name_stay_apart(project, code):
    project.write(CONFIG).edit('est: "mine.py:est"', 'a: "1/mine.py:est", b: "2/mine.py:est"')
    for value in (1, 2):
        project.write(code, f"{value}/mine.py").write(f"K = {value}", f"{value}/helper.py")
    project.compute()
    assert project.summary()["mean"].tolist() == [1, 2]


@pytest.mark.parametrize("edited", ["mine.py", "late.py"])
def test_an_edit_during_a_run_spoils_nothing(project, edited):
    # The first job's calls edit a file, and the second job would run the edit.
    code = f"""
        import os, pathlib
        def est(x):
            import late
            if os.path.exists("edit") and os.path.exists("logs/simulate"):
                path = pathlib.Path({edited!r})
                path.write_text(path.read_text().replace("K = " + "1", "K = 50"))
            return late.K + K
        K = 1
    """
    project.write(f"{CONFIG}shard_size: 10\nshards_per_job: 1").write(code, "mine.py")
    project.write("K = 1", "late.py").write("", "edit")
    run = ["run", "study.yaml", "--cores=1", "--", "results/e/summary.csv"]
    assert "changed during the run" in project.run(*run, status=1)[1]
    (project.folder / "edit").unlink()
    project.edit(" 50\n" if edited == "mine.py" else " 50", " 1\n", edited).compute()
    assert set(project.estimates()["est"]) == {2}


READ = "float(pathlib.Path('data.txt').read_text())"


@pytest.mark.parametrize("body", [f"K = {READ}\ndef read(): return K", f"read = lambda: {READ}"])
def test_an_edit_to_data_counts_even_where_no_spot_check_would_see_it(project, capsys, body):
    code = f"import pathlib\n{body}\ndef est(x): return x[0] + 0 * read()"
    project.write(CONFIG).write(code, "mine.py")
    for text in ("1", "2"):
        project.write(text, "data.txt").compute()
    assert "computing est in 1 scenario: data.txt changed" in capsys.readouterr().err


def test_a_file_that_it_writes_itself_is_no_data(project):
    code = """
        import os, pathlib
        def est(x):
            pathlib.Path("in.txt").write_text(str(x[0]))
            os.system("sleep 0.02; cp in.txt out.txt")
            return float(pathlib.Path("out.txt").read_text()) + float(open_text("in.txt"))
        def open_text(name): return pathlib.Path(name).read_text()
    """
    project.write(CONFIG).write(code, "mine.py").compute(replications=3)
    shards = project.shards()
    project.compute(replications=3)
    assert project.shards() == shards


def test_each_call_gets_its_own_options_in_their_order(project):
    project.write("def est(x, by): return by.pop(next(iter(by)))", "mine.py")
    for by, first in (("a: 1, b: 2", 1), ("b: 2, a: 1", 2)):
        entry = f"{{function: 'mine.py:est', options: {{by: {{{by}}}}}}}"
        project.write(CONFIG).edit('"mine.py:est"', entry).compute()
        assert set(project.estimates()["est"]) == {first}
