"""`simulate` and the example notebook in a real Jupyter kernel."""

import json

import pytest
from jupyter_client.manager import start_new_kernel

RUN = """
result = mm.simulate(
    distributions="norm", sample_sizes=5, replications=80, cores=2,
    estimators={"f": {"function": f, "estimates": ["loc", "scale"]}},
)
estimates = result.estimates()
print(set(estimates["f.loc"]), len(set(estimates["f.scale"]) - {os.getpid()}))
"""


def definition(value, seconds=0.012):
    return f"def f(x):\n    time.sleep({seconds})\n    return {value}, os.getpid()"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Start a kernel, and give a function that runs a cell in it."""
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    manager, client = start_new_kernel(cwd=tmp_path)

    def run_cell(cell, interrupt_at=None):
        """Run a cell, and return what it printed and displayed, and the name of any error."""
        output = {"stdout": "", "stderr": ""}

        def collect(message):
            nonlocal interrupt_at
            content = message["content"]
            if message["msg_type"] == "stream":
                output[content["name"]] += content["text"]
            output.update(content.get("data", {}))
            if interrupt_at and interrupt_at in str(content.get("text", content.get("data"))):
                interrupt_at = None
                manager.interrupt_kernel()

        reply = client.execute_interactive(
            cell, output_hook=collect, timeout=120, stop_on_error=False
        )
        return output | {"error": reply["content"].get("ename")}

    yield run_cell
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_a_function_is_defined_redefined_and_interrupted(run):
    run("import multiprocessing, os, time\nimport madmoments as mm")
    for value in (1.0, 2.0):
        run(definition(value))
        assert run(RUN)["stdout"] == f"{{{value}}} 2\n"  # the new value, from two workers
    assert "<table" in run("result")["text/html"]
    assert "image/png" in run("result.plot()")

    # The progress bar's unit is "estimates", and Ctrl-C is pressed as soon as the bar appears.
    long_run = RUN.replace("replications=80", "replications=2000")
    assert run(long_run, interrupt_at=" estimates")["error"] == "KeyboardInterrupt"
    assert run("print(multiprocessing.active_children())")["stdout"] == "[]\n"


def test_the_example_notebook_gives_the_outputs_that_it_stores(run, checkout):
    notebook = json.loads((checkout / "examples/new-estimator.ipynb").read_bytes())
    code_cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert code_cells
    for cell in code_cells:
        output = run("".join(cell["source"]))
        assert output["error"] is None
        assert "Warning" not in output["stderr"]
        # A stored progress bar or warning would make the text differ. Pixels vary with the fonts.
        stored_text = "".join(line for each in cell["outputs"] for line in each.get("text", []))
        has_figure = any("image/png" in each.get("data", {}) for each in cell["outputs"])
        assert output["stdout"] == stored_text
        assert ("image/png" in output) == has_figure
