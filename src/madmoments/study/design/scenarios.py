"""Scenarios: each says where the samples of one cell of an experiment come from.

A scenario is a distribution, a sample size and perhaps some contamination. Together with a
replication number it determines a sample, which `study.simulation.streams` draws.
"""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from madmoments.distributions.table import aliased_parameters, parameter_spellings
from madmoments.study.design.plugin import Plugin
from madmoments.study.design.text import digest, short_text

_LONGEST_SLUG = 100  # characters, which leaves room in a file's name for what is added to it


@dataclass(frozen=True)
class DataGenerator:
    """Where values come from: a distribution of the table, or a sampler that the user wrote."""

    name: str
    """The distribution's canonical name, or the name that the user gave the sampler."""
    parameters: dict[str, Any]
    """Numbers under scipy's names; or for a sampler, any YAML values that it is to be passed."""
    sampler: Plugin | None = None
    truth: dict[str, float] = field(default_factory=dict)
    """True values that the config states, by estimand. They override any that we would compute."""
    aliases_used: tuple[str, ...] = field(default=(), compare=False)
    """The aliases, such as `xi`, that the config used. Tables and figures use them too."""

    @property
    def all_parameters(self) -> dict[str, Any]:
        """The parameters, with scipy's default location and scale filled in."""
        if self.sampler:
            return self.parameters
        return {"loc": 0.0, "scale": 1.0} | self.parameters

    @property
    def named_parameters(self) -> dict[str, Any]:
        """`all_parameters`, and also the values under any aliases, such as the GEV's `xi`."""
        if self.sampler:
            return self.parameters
        return self.all_parameters | aliased_parameters(self.name, self.parameters)

    @property
    def shown_parameters(self) -> dict[str, Any]:
        """The parameters as tables and figures show them, under any aliases that were used."""
        shown = dict(self.parameters)
        for alias in self.aliases_used:
            del shown[parameter_spellings(self.name)[alias].parameter]
            shown = {alias: self.named_parameters[alias]} | shown
        return shown

    @property
    def label(self) -> str:
        """The name with its parameters, such as t(df=3)."""
        listed = ", ".join(f"{key}={short_text(value)}" for key, value in self.parameters.items())
        return f"{self.name}({listed})" if listed else self.name


@dataclass(frozen=True)
class Scenario:
    """Samples of `n` values from `source`, in which some values may be replaced by outliers."""

    seed: int
    source: DataGenerator
    n: int
    fraction: float = 0.0
    """The share of each sample that outliers replace."""
    outliers: DataGenerator | float | None = None
    """The distribution of the outliers, or their one value. None means no contamination."""

    @property
    def replaced(self) -> int:
        """The number of values replaced in each sample: fraction × n, with halves rounded up."""
        # Rounding to nine places first keeps a product such as 14.499999999999998 at 14.5.
        return math.floor(round(self.fraction * self.n, 9) + 0.5)

    @property
    def contamination(self) -> str:
        """The outliers in words: "none", "point(50)" or the label of their distribution."""
        if self.outliers is None:
            return "none"
        if isinstance(self.outliers, DataGenerator):
            return self.outliers.label
        return f"point({short_text(self.outliers)})"

    @property
    def label(self) -> str:
        """The scenario in words, such as "cauchy, n = 50, 20% from point(10)"."""
        clean = f"{self.source.label}, n = {self.n}"
        if self.outliers is None:
            return clean
        return f"{clean}, {self.fraction * 100:g}% from {self.contamination}"

    @property
    def slug(self) -> str:
        """The scenario's name in file names and on the command line, such as t-df3-n500."""
        text = f"{self.source.label}, n={self.n}"
        if self.outliers is not None:
            text += f", {short_text(self.fraction)}, {self.contamination}"
        slug = re.sub(r", |\(", "-", re.sub(r"[=)]", "", text))
        safe = re.sub(r"[^\w.-]+|^[._-]+", "", slug, flags=re.ASCII)[:_LONGEST_SLUG]
        if safe == slug:
            return slug
        # Dropping characters could give two scenarios one name, so a hash keeps them apart.
        return f"{digest(text)[:8]}-{safe}"

    @property
    def axes(self) -> dict[str, Any]:
        """The parameters of the distribution and of the outliers, named as in the summary."""
        axes = {f"distribution.{key}": value for key, value in self.source.shown_parameters.items()}
        if isinstance(self.outliers, DataGenerator):
            for key, value in self.outliers.shown_parameters.items():
                axes[f"contamination.{key}"] = value
        elif self.outliers is not None:
            axes["contamination.value"] = self.outliers
        return axes
