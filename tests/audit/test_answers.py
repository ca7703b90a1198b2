import pytest

from madmoments.audit.answers import answer
from madmoments.report.findings import Claim

H, P, D, U = "holds", "holds in part", "differs", "undecided"


@pytest.mark.parametrize(
    ("theorem", "others", "expected"),
    [
        (H, [H, H, H], "yes"),
        (P, [H, H, H], "mostly"),
        (H, [H, P, D], "mostly"),
        (H, [H, D, D], "no"),
        (P, [P, P, P], "no"),
        (D, [H, H, H], "no"),
        (D, [U, U, U], "no"),
        (H, [H, P, U], "mostly"),
        (H, [H, H, U], "cannot tell"),
        (H, [H, D, "not run"], "cannot tell"),
        (U, [H, H, P], "cannot tell"),
    ],
)
def test_the_answer_follows_the_verdicts(theorem, others, expected):
    ids = ["theorem1", "a", "b", "c"]
    claims = [
        Claim(i, "Theory", "", "", "", v, "") for i, v in zip(ids, [theorem, *others], strict=True)
    ]
    assert answer("Theory", claims).word == expected


def test_the_line_gives_the_label_the_word_and_the_counts():
    claims = [
        Claim(str(i), "Conclusions", "", "", "", v, "") for i, v in enumerate([H, H, H, P, U])
    ]
    assert answer("Conclusions", claims).line == (
        "Conclusions: mostly. Of 5 claims, 3 hold, 1 holds in part and 1 is undecided."
    )


@pytest.mark.parametrize(
    ("theorem", "line"),
    [
        (H, "yes. Of 2 claims, 2 hold."),
        (P, "mostly. Of 2 claims, 2 hold."),
        (D, "no. Of 2 claims, 2 hold. The claims rest on Theorem 8, which we find false."),
    ],
)
def test_the_conclusions_follow_a_theorem_that_they_restate(theorem, line):
    claims = [Claim(name, "Conclusions", "", "", "", H, "") for name in "ab"]
    claims.append(Claim("theorem8", "Theory", "Theorem 8", "", "", theorem, ""))
    assert answer("Conclusions", claims).line == f"Conclusions: {line}"
