"""Probability distributions: what they are called, and integrals over them.

This is the lowest layer of the numerics. Statistics, fits and studies all build on it.

- `table` turns the names and parameters that users write into scipy's distributions.
- `entry` says what the table can hold. `slash`, `gh` and the like each add one entry.
- `box_cox` has the formulas for an entry that transforms another distribution.
- `scipy_adapter` turns an entry's formulas into a scipy family.
- `mixture` mixes continuous distributions, and `standardised_mixture` integrates over the result.
- `protocols` states, as types, what is relied on in scipy's distribution objects.
- `standardised` centres and scales a distribution, and takes expectations under it.
- `atoms` lists a discrete distribution's values, and `discrete` standardises it or resampled data.
- `quadrature` is the numerical integration that the continuous expectations use.
"""
