"""A simulation job deletes a stored file only when a new shard holds all its estimates."""

CONFIG = """
replications: 20
experiments:
  e: {distributions: norm, sample_sizes: [5], statistics: median}
"""


def test_a_shorter_run_keeps_the_file_of_a_longer_run(project):
    project.write(CONFIG).compute()
    shards = project.shards()
    project.compute(replications=10)
    assert len(project.estimates()) == 10
    project.compute()
    assert project.shards() == shards
