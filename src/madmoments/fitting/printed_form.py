"""Writes the text that a `Fit` prints: a heading, and each sample's estimates and note."""

import numpy as np

from madmoments.fitting.fitted_model import FittedModel

SYMBOLS = {"xi": "ξ"}  # how a quantity's name is printed

_MOST_SAMPLES_SHOWN = 8


def printed_form(model: FittedModel) -> str:
    """Describe a fit to one sample, or the first few samples of a batch."""
    data = model._data
    heading = f"Fit({model.family} by {model.method}"
    for name, value in model._family.fixed.items():
        heading += f", {name}={value:g}"
    if data.threshold is not None:
        heading += f", threshold={data.threshold:g}"
    notes = model._first_notes(_MOST_SAMPLES_SHOWN)
    if data.samples.shape == ():
        description = f"{heading}, {_describe_sample(model, 0)})"
        return f"{description}\n  note: {notes[0]}" if notes else description

    sample_count = data.samples.size
    heading += f", {sample_count:,} samples"
    failed_count = sample_count - np.count_nonzero(model.converged)
    if failed_count:
        heading += f", {failed_count:,} failed"
    lines = [heading]
    labels = data.labels or range(sample_count)
    for position in range(min(sample_count, _MOST_SAMPLES_SHOWN)):
        lines.append(f"  {labels[position]}, {_describe_sample(model, position)}")
        if position in notes:
            lines.append(f"    note: {notes[position]}")
    if sample_count > _MOST_SAMPLES_SHOWN:
        lines.append("  … (.note checks the other samples too)")
    return "\n".join([*lines, ")"])


def _describe_sample(model: FittedModel, position: int) -> str:
    """Give one sample's size, and its estimates or else the reason that it has none."""
    n = np.ravel(model.n)[position]
    if message := np.ravel(model.message)[position]:
        return f"n={n}: {message}"
    estimates = model._estimates[:, position]
    quantities = dict(zip(model.params, estimates, strict=True))
    quantities |= model._family.derived(estimates)
    terms = [f"{SYMBOLS.get(name, name)}={value:.6g}" for name, value in quantities.items()]
    return f"n={n}: {', '.join(terms)}"
