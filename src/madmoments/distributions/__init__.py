"""Probability distributions: what they are called, and integrals over them.

This is the lowest layer of the numerics. Statistics, fits and studies all build on it.

- `table` turns the names and parameters that users write into scipy's distributions.
- `protocols` states, as types, what is relied on in scipy's distribution objects.
- `standardised` centres and scales a distribution, and takes expectations under it.
- `quadrature` is the numerical integration that those expectations use.
"""
