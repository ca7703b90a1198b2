def test_the_first_failure_is_numbered_as_the_stored_replications_are(project):
    project.write("def f(x): return x[0] if x[0] < 1 else 1 / 0", "mine.py")
    project.write("""
        replications: 50
        experiments:
          e: {distributions: norm, sample_sizes: 3, estimators: {own: "mine.py:f"}}
    """).compute()
    estimates = project.estimates()
    failed = estimates["replication"][estimates["own"].isna()]
    row = project.summary().iloc[0]
    assert (row["first_failure"], row["failures"]) == (failed.min(), len(failed))


def test_the_summary_counts_replaced_points_and_warns_of_coarse_rounding(project):
    project.write("""
        experiments:
          e:
            distributions: norm
            sample_sizes: [5, 10, 25, 30, 50, 100]
            contamination: {fraction: 0.05, value: 9}
            statistics: median
    """).compute(replications=20)
    summary = project.summary()
    assert list(summary["replaced"]) == [0, 1, 1, 2, 3, 5]
    assert list(summary["warning"].fillna("")) == [
        "the contaminated fraction rounds to no point",
        "the contaminated fraction 0.05 rounds to 1 of 10 points, which is 0.1",
        "",  # from 1.25 to 1 is exactly a fifth
        "the contaminated fraction 0.05 rounds to 2 of 30 points, which is 0.0667",
        "",  # and so is from 2.5 to 3
        "",
    ]
