"""Scenarios: each says where the samples of one cell of an experiment come from.

A scenario is a distribution, a sample size and perhaps some contamination. Together with a
replication number it determines a sample, which `study.simulation.streams` draws.
"""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from madmoments.distributions.table import aliased_parameters, parameter_spellings
from madmoments.study.design.plugin import Plugin
from madmoments.study.design.scipy_object import ScipyObject
from madmoments.study.design.text import digest, short_text

_LONGEST_SLUG = 100  # characters, which leaves room in a file's name for what is added to it
_HASH_DIGITS = 8  # of a hash that is part of a name

ContaminatedBy = Literal["fraction", "count", "probability"]


@dataclass(frozen=True)
class DataColumn:
    """A column of a data file. Only `values_hash` identifies it, so the file may move."""

    path: str
    column: str
    read_options: dict[str, Any]
    """The keywords with which `madmoments.data.read_table` reads the column."""
    values_hash: str
    """A hash of the column's values in ascending order, without the missing ones."""


@dataclass(frozen=True)
class DataGenerator:
    """Where values come from: a named distribution, a mixture, a data file or a user's sampler."""

    name: str
    """The distribution's canonical name, "mixture", "data", or the name of the sampler."""
    parameters: dict[str, Any]
    """Numbers under scipy's names; or for a sampler, any YAML values that it is to be passed."""
    sampler: Plugin | None = None
    truth: dict[str, float] = field(default_factory=dict)
    """True values that the config states, by estimand. They override any that we would compute."""
    aliases_used: tuple[str, ...] = field(default=(), compare=False)
    """The aliases, such as `xi`, that the config used. Tables and figures use them too."""
    components: "tuple[DataGenerator, ...]" = ()
    """For a mixture, the named distributions that are mixed."""
    weights: tuple[float, ...] = ()
    """For a mixture, the probability of each component."""
    data: DataColumn | None = None
    """The column whose values are drawn with replacement."""
    rounding_step: float | None = None
    """Each value is rounded to the nearest multiple of this step."""
    marginal: "DataGenerator | None" = None
    """For a sampler, the distribution of each single value. True values come from it."""
    user_label: str = ""
    """What the config's `label` calls it."""
    swept_keys: tuple[str, ...] = field(default=(), compare=False)
    """The `shown_parameters` that tell apart the settings which share `user_label`."""
    scipy_object: ScipyObject | None = None
    """The distribution itself, if `simulate` was given one that is not in the table."""

    @property
    def is_named(self) -> bool:
        """True if `name` and `parameters` are those of a distribution in the table."""
        return not (self.sampler or self.components or self.data or self.scipy_object)

    @property
    def all_parameters(self) -> dict[str, Any]:
        """The parameters, with scipy's default location and scale filled in."""
        if not self.is_named:
            return self.parameters
        return {"loc": 0.0, "scale": 1.0} | self.parameters

    @property
    def named_parameters(self) -> dict[str, Any]:
        """`all_parameters`, and also the values under any aliases, such as the GEV's `xi`."""
        if not self.is_named:
            return self.parameters
        return self.all_parameters | aliased_parameters(self.name, self.parameters)

    @property
    def shown_parameters(self) -> dict[str, Any]:
        """The parameters as tables and figures show them, under any aliases that were used."""
        shown = self.parameters | self._rounding
        for alias in self.aliases_used:
            del shown[parameter_spellings(self.name)[alias].parameter]
            shown = {alias: self.named_parameters[alias]} | shown
        return shown

    @property
    def shown_name(self) -> str:
        """What tables and figures call it, apart from its `shown_parameters`."""
        if self.user_label:
            return self.user_label
        if self.data:
            return f"{self.data.column} in {Path(self.data.path).name}"
        return self.name if self.scipy_object else self._content_name

    @property
    def label(self) -> str:
        """What tables and figures call it, such as t(df=3), or the user's own label."""
        if self.user_label:
            swept = {key: self.shown_parameters[key] for key in self.swept_keys}
            return _with_parameters(self.user_label, swept)
        return _with_parameters(self.shown_name, self.parameters | self._rounding)

    @property
    def description(self) -> str:
        """What is drawn, in words that depend on no label and no path. Stored files use these."""
        return _with_parameters(self._content_name, self.parameters | self._rounding)

    @property
    def _content_name(self) -> str:
        if self.data:
            return f"data-{self.data.values_hash[:_HASH_DIGITS]}"
        if self.scipy_object:
            return f"{self.name}-{self.scipy_object.draws_hash[:_HASH_DIGITS]}"
        if self.components:
            return " + ".join(
                f"{short_text(weight)} {component.description}"
                for weight, component in zip(self.weights, self.components, strict=True)
            )
        return self.name

    @property
    def _rounding(self) -> dict[str, float]:
        return {"round": self.rounding_step} if self.rounding_step else {}


def _with_parameters(name: str, parameters: dict[str, Any]) -> str:
    listed = ", ".join(f"{key}={short_text(value)}" for key, value in parameters.items())
    return f"{name}({listed})" if listed else name


@dataclass(frozen=True)
class Scenario:
    """Samples of `n` values from `source`, in which some values may be replaced by outliers."""

    seed: int
    source: DataGenerator
    n: int
    fraction: float = 0.0
    """The share of each sample that outliers replace: a fraction, count / n, or a probability."""
    outliers: DataGenerator | float | None = None
    """The distribution of the outliers, or their one value. None means no contamination."""
    contaminated_by: ContaminatedBy = "fraction"
    """The config's key for the amount of contamination.

    With "fraction" or "count", every sample has the same number of outliers. With "probability",
    each value is an outlier independently of the others.
    """

    @property
    def replaced(self) -> float:
        """The number of values replaced in each sample: fraction × n, with halves rounded up.

        With a probability the number is random. This is then its mean, which need not be whole.
        """
        if self.contaminated_by == "probability":
            return float(f"{self.fraction * self.n:.12g}")
        # Rounding to nine places first keeps a product such as 14.499999999999998 at 14.5.
        return math.floor(round(self.fraction * self.n, 9) + 0.5)

    @property
    def samplers(self) -> list[Plugin]:
        """The user's functions that draw the clean values and then the outliers, if any do."""
        generators = (self.source, self.outliers)
        return [
            each.sampler for each in generators if isinstance(each, DataGenerator) and each.sampler
        ]

    @property
    def contamination(self) -> str:
        """The outliers in words: "none", "point(50)" or the label of their distribution."""
        if isinstance(self.outliers, DataGenerator):
            return self.outliers.label
        return self.contamination_description

    @property
    def contamination_description(self) -> str:
        """The outliers in words that depend on no label and no path. Stored files use these."""
        if self.outliers is None:
            return "none"
        if isinstance(self.outliers, DataGenerator):
            return self.outliers.description
        return f"point({short_text(self.outliers)})"

    @property
    def amount(self) -> str:
        """The amount of contamination in words: "20%", "3 points" or "20% on average"."""
        if self.contaminated_by == "count":
            return "1 point" if self.replaced == 1 else f"{self.replaced} points"
        percentage = f"{self.fraction * 100:g}%"
        return f"{percentage} on average" if self.contaminated_by == "probability" else percentage

    @property
    def label(self) -> str:
        """The scenario in words, such as "cauchy, n = 50, 20% from point(10)"."""
        clean = f"{self.source.label}, n = {self.n}"
        if self.outliers is None:
            return clean
        return f"{clean}, {self.amount} from {self.contamination}"

    @property
    def slug(self) -> str:
        """The scenario's name in file names and on the command line, such as t-df3-n500."""
        text = f"{self.source.description}, n={self.n}"
        if self.outliers is not None:
            amounts = {
                "fraction": short_text(self.fraction),
                "count": f"count={self.replaced}",
                "probability": f"probability={short_text(self.fraction)}",
            }
            text += f", {amounts[self.contaminated_by]}, {self.contamination_description}"
        slug = re.sub(r", |\(", "-", re.sub(r"[=)]", "", text))
        safe = re.sub(r"[^\w.-]+|^[._-]+", "", slug, flags=re.ASCII)[:_LONGEST_SLUG]
        if safe == slug:
            return slug
        # Dropping characters could give two scenarios one name, so a hash keeps them apart.
        return f"{digest(text)[:_HASH_DIGITS]}-{safe}"

    @property
    def axes(self) -> dict[str, Any]:
        """The parameters of the distribution and of the outliers, named as in the summary."""
        axes = {f"distribution.{key}": value for key, value in self.source.shown_parameters.items()}
        if isinstance(self.outliers, DataGenerator):
            for key, value in self.outliers.shown_parameters.items():
                axes[f"contamination.{key}"] = value
        elif self.outliers is not None:
            axes["contamination.value"] = self.outliers
        if self.outliers is not None:
            axes.setdefault("contamination.by", self.contaminated_by)
        if self.contaminated_by == "count":
            axes["contamination.count"] = self.replaced
        return axes

    @property
    def settings(self) -> dict[str, Any]:
        """All that a config can sweep: the fraction or probability, the `axes`, and n.

        With a count, the fraction is no setting, since it follows from the count and n.
        """
        if self.contaminated_by == "count":
            return {**self.axes, "n": self.n}
        return {"fraction": self.fraction, **self.axes, "n": self.n}
