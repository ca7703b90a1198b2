"""The style that all figures share, and the plots of a user's data.

The figures of a simulation study are drawn in `report.figures`, in the same style.

style       colours, markers, grids of panels, legends and saving
diagram     the moment-ratio diagram, for `madmoments describe --plot` and `moment_ratio_diagram`
fits        the figure of `madmoments fit --plot`
tails       that figure's panels of return levels and of tail probabilities
fit_result  the same figure for `Fit.plot`
"""
