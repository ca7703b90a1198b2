import pytest

from madmoments.output.tex import as_tex

# What pdflatex sets as it is. The rest is never in a table: currencies are only read, and the
# rule is the terminal's.
UNCHANGED = "\xa0£¥§±·×é–—‘’“”…€" + "₩₹₽─"


def test_every_character_that_we_write_is_one_that_pdflatex_knows(checkout):
    paths = [checkout / "config.yaml", *checkout.glob("workflow/studies/*.yaml")]
    for folder in ("audit", "fitting", "moments", "output", "report", "study"):
        paths += checkout.glob(f"src/madmoments/{folder}/**/*.py")
    written = as_tex("".join(path.read_text("utf-8") for path in paths))
    assert {char for char in written if not char.isascii()} <= set(UNCHANGED)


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
