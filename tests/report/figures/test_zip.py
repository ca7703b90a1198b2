from contextlib import chdir

import numpy as np

from madmoments.report.figures.zip import draw


def test_the_intervals_that_miss_lie_above_all_that_cover(project):
    project.write("def first(x): return x[0], 0.5", "mine.py")
    study = project.write("""
        replications: 100
        experiments:
          e:
            distributions: norm
            sample_sizes: 3
            estimators: {own: {function: "mine.py:first", estimates: mean, standard_errors: true}}
        figures: {z: {kind: zip}}
    """).compute()
    with chdir(project.folder):
        (axes,) = draw(study.figures[0], study.experiments[0]).axes
    covering, missing = (np.array(lines.get_segments())[:, 0, 1] for lines in axes.collections)
    assert len(missing) == (project.estimates()["own"].abs() > 1.959964 * 0.5).sum()
    assert covering.max() < missing.min()


def test_the_order_holds_where_a_limit_equals_its_estimate(project):
    project.write("def first(x): return x[0], x[0], x[0] + 1", "mine.py")
    study = project.write("""
        replications: 100
        experiments:
          e:
            distributions: {name: poisson, mu: 2}
            sample_sizes: 3
            estimators: {own: {function: "mine.py:first", estimates: mean, limits: true}}
        figures: {z: {kind: zip}}
    """).compute()
    with chdir(project.folder):
        (axes,) = draw(study.figures[0], study.experiments[0]).axes
    covering, missing = (np.array(lines.get_segments())[:, 0, 1] for lines in axes.collections)
    assert covering.max() < missing.min()
