"""The definition of every statistic that the package knows by name.

`base` says what a statistic must provide. Each system of statistics has one file, whose list
`STATISTICS` holds its entries, and `table` gathers those lists. `slices` holds the quantile slices
that the MAD and MedAD systems share, and `pairs` the searches over pairs of values that the
Hodges–Lehmann estimate, Qn and Sn share.

Throughout, X has the distribution function F, the density f, the quantile function Q and the median
M. A "level" is a probability u = F(x). IF stands for an influence function, and IF_p for that of
the quantile Q(p).
"""
