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
