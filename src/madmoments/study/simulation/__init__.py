"""The second step of a study: draw each scenario's samples, and apply the estimators to them.

`study.config` supplies the scenarios, and `study.store` keeps the estimates. A plug-in is a
function that the user names or passes, which serves as an estimator or as a sampler.

streams          draws the samples, reproducibly and in blocks
data_columns     reads the column of a data file that is resampled
estimators       applies all of an experiment's estimators to a block
user_estimators  applies an estimator that is a plug-in
plugins          finds a plug-in, and makes one seeded call of it
user_code        loads a plug-in's file, and records what that file reads
parse_results    turns what a plug-in returned into arrays
trials           checks each plug-in before the run begins
in_memory        computes all the estimates for `simulate`, which stores none
parallel         shares tasks among workers with joblib, and names a call that crashes or hangs
workers          starts a worker process, and makes calls in it
lifetime         ends the workers, and the programs that they start, however the work ends
calls            records the call in progress, so that a crash or a hang can be traced to it
"""
