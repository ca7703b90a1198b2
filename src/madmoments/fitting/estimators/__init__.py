"""The methods that estimate a family's parameters, for many sorted samples at once.

`methods` is the way in. It lists the methods, and hands each sample to the family, which calls:

- `matching` and `ratio_table`, to match moments;
- `search`, to minimise one of the `objectives`. It chooses where to start, and the optimisers
  `newton` and `nonsmooth` do the rest. `shape_derivatives` serves Newton's method.

The families import these modules, so all but `methods` import the families only for annotations.
"""
