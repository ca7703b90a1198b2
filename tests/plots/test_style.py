import pytest
from matplotlib.text import Text

from madmoments.fitting.methods import METHODS
from madmoments.plots.style import look, plain


@pytest.mark.parametrize("text", ["$x^$", r"\$a\$", "<b>&_%$", r"$\frac$ ψ₃ \ {"])
def test_text_in_plots_is_never_parsed_as_mathematics(text):
    assert Text()._preprocess_math(plain(text)) == (text, False)


def test_every_system_and_method_has_a_look_of_its_own():
    names = ["psi3", "gamma3", "tau3", "skewness", "bowley", "octile", "medcouple", "mine"]
    assert len({look(name, names)["color"] for name in names}) == len(names)
    assert len({look(name)["color"] for name in METHODS}) == len(METHODS)
    assert look("bowley", names) == look("bowley", [*names, "psi4", "another"])
