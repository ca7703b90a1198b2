"""A config that is past a limit is refused before the work that it would cause is begun."""

from contextlib import chdir
from pathlib import Path

import pytest

from madmoments import InputError
from madmoments.study.config import fields, unroll


def refusal(project, text):
    with chdir(project.write(text).folder), pytest.raises(InputError) as caught:
        unroll.read_config(Path("study.yaml"))
    return str(caught.value)


def test_too_many_scenarios_in_all_are_counted_and_not_made(project, monkeypatch):
    monkeypatch.setattr(unroll, "expand_scenarios", None)
    degrees, sizes = list(range(1, 41)), list(range(10, 60))
    text = "experiments:\n"
    text += f"  e0: &e {{distributions: {{name: t, df: {degrees}}}, sample_sizes: {sizes}}}\n"
    text += "".join(f"  e{i}: *e\n" for i in range(1, 101))
    message = refusal(project, text)
    assert "202,000 scenarios in all are past the limit of 200,000" in message
    assert "shard_size" not in message  # which could not help


def test_a_long_list_is_checked_for_repeats_without_comparing_all_pairs():
    class Counted(int):
        comparisons = 0
        __hash__ = int.__hash__

        def __eq__(self, other):
            Counted.comparisons += 1
            return int(self) == int(other)

    fields.as_list([Counted(n) for n in range(1000)])
    assert Counted.comparisons < 1000


@pytest.mark.parametrize(
    "values", [[1, 2, 1.0], [[1], 2, [1]], [{"a": 1, "b": 2}, 0, {"b": 2, "a": 1}]]
)
def test_a_repeat_of_any_type_is_found(values):
    with pytest.raises(fields.ConfigError, match="listed twice") as caught:
        fields.as_list(values)
    assert caught.value.place == (2,)


def test_aliases_cannot_unfold_a_long_text_without_limit(project):
    text = f"title: &long {'x' * 200_000}\nexperiments:\n  e: {{statistics: [{'*long,' * 60}]}}"
    assert "past the limit of 10,000,000 characters" in refusal(project, text)


def test_deep_nesting_is_refused_and_does_not_crash_the_parser(project):
    assert "nested too deeply" in refusal(project, "title: " + "[" * 100_000 + "]" * 100_000)
