import pytest
from matplotlib.text import Text

from madmoments.fitting.estimators.methods import METHOD_TITLES
from madmoments.plots.style import colour_and_marker, distinct_styles, plain_label


@pytest.mark.parametrize("text", ["$x^$", r"\$a\$", "<b>&_%$", r"$\frac$ ψ₃ \ {"])
def test_text_in_plots_is_never_parsed_as_mathematics(text):
    assert Text()._preprocess_math(plain_label(text)) == (text, False)


def test_every_system_and_method_has_a_look_of_its_own():
    names = ["psi3", "gamma3", "tau3", "skewness", "bowley", "octile", "medcouple", "mine"]
    assert len({colour_and_marker(name, names)["color"] for name in names}) == len(names)
    assert len({colour_and_marker(name)["color"] for name in METHOD_TITLES}) == len(METHOD_TITLES)
    assert colour_and_marker("bowley", names) == colour_and_marker(
        "bowley", [*names, "psi4", "another"]
    )


def test_no_two_lines_look_alike_in_grey_and_a_method_keeps_its_marker():
    ours = ["qn", "hodges_lehmann", "sn", "median", *(f"psi{order}" for order in range(3, 11))]
    ours += ["mle", "medad", "lmoments_t1", "tau3", "tau3_t1", "bowley", "moors"]
    styles = distinct_styles([*ours, *(f"mine{i}" for i in range(20))])
    looks = {(style["marker"], style["fillstyle"], style["markersize"]) for style in styles}
    assert len(looks) == len(styles)
    for name, style in zip(ours, styles, strict=False):
        assert distinct_styles([name])[0]["marker"] == style["marker"]
