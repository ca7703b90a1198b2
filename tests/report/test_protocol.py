import re
from contextlib import chdir

from madmoments.report.protocol import protocol
from madmoments.study.summary.csv_file import read_summary


def test_the_replications_that_it_would_take_suffice_for_every_mse(project):
    study = project.write("""
        replications: 200
        experiments:
          e: {distributions: [uniform, {name: lognorm, s: 1}], sample_sizes: 5, statistics: [mean]}
    """).compute()
    (experiment,) = study.experiments
    with chdir(project.folder):
        text = protocol(study, experiment, read_summary(experiment))["Measures"]
    stated = int(re.search(r"It would take ([\d,]+)", text)[1].replace(",", ""))
    most = project.summary()["replications_needed"].max()
    assert most <= stated < 1.1 * most
    assert "mean in lognorm-s1-n5 needs the most" in text
