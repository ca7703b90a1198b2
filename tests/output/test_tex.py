import ast

import pytest

from madmoments.output.tex import as_tex

# What pdflatex sets as it is, and the rule that only a terminal's table has.
UNCHANGED = "\xa0§±·×é–—‘’“”…" + "─"


def strings(path):
    """But for docstrings, which are in no table."""
    nodes = list(ast.walk(ast.parse(path.read_bytes())))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    return [str(n.value) for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]


def test_every_character_that_we_write_is_one_that_pdflatex_knows(checkout):
    configs = [checkout / "config.yaml", *checkout.glob("workflow/studies/*.yaml")]
    texts = [path.read_text("utf-8") for path in configs]
    for folder in ("audit", "fitting", "moments", "output", "report", "study"):
        for path in checkout.glob(f"src/madmoments/{folder}/**/*.py"):
            texts += strings(path)
    assert {char for char in as_tex(" ".join(texts)) if not char.isascii()} <= set(UNCHANGED)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("τ₃⁽¹⁾", r"$\tau$${}_{3}$${}^{(1)}$"),
        ("θ̂ x̂", r"$\hat{\theta}$ \^{x}"),
        (r"\input{x} [a]", r"\textbackslash{}input\{x\} {[}a{]}"),
    ],
)
def test_symbols_are_set_and_commands_are_not_run(text, expected):
    assert as_tex(text) == expected
