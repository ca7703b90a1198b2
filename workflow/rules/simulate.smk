rule simulate:
    """Step 1: draw an experiment's samples, apply its estimators, and store the estimates.

    The estimates go to results/{experiment}/estimates/*.parquet, a row for each sample. The
    declared output is an index of those files, because Snakemake deletes a job's outputs before it
    starts and when it fails, and the estimates can be days of work. A large experiment is shared
    among several jobs, which {part} numbers from 0.
    """
    input:
        design=design_of("simulate", "{experiment}/{part}"),
    output:
        index_of_estimates="results/{experiment}/estimates-index/{part}.json",
    log:
        "logs/simulate/{experiment}/{part}.log",
    priority: 1
    threads: lambda wildcards: PLAN.threads[wildcards.experiment]
    resources:
        mem_mb=lambda wildcards, threads: 600 * (threads + 1),
        runtime=lambda wildcards, threads: PLAN.minutes(wildcards.experiment, threads),
    params:
        simulate=command_for("simulate"),
    shell:
        "{params.simulate} {threads} > {log:q}"


# Snakemake deletes only declared outputs. Under --delete-all-output, and only then, these rules
# declare the files of estimates, and the rule `summarise` asks for them.
for estimate_files in SESSION.to_delete.values():

    rule:
        output:
            estimate_files,


rule summarise:
    """Step 2: measure an experiment's estimates against the truth, with Monte Carlo errors.

    For the paper, results/cauchy/summary.csv holds the biases and MSEs that Table 2 shows.
    """
    input:
        design=design_of("summarise", "{experiment}"),
        indexes_of_estimates=lambda wildcards: PLAN.indexes[wildcards.experiment],
        estimates_to_delete=lambda wildcards: SESSION.to_delete.get(wildcards.experiment, []),
    output:
        summary="results/{experiment}/summary.csv",
    log:
        "logs/summarise/{experiment}.log",
    priority: 1
    params:
        summarise=command_for("summarise"),
    shell:
        "{params.summarise} > {log:q}"


rule export_samples:
    """On request: write the samples behind one scenario's estimates, a row for each sample.

    Step 1 stores no samples, so they are drawn again from the seed. An example from the paper is
    results/cauchy/samples/cauchy-n25.csv.
    """
    input:
        design=design_of("samples", "{experiment}/{scenario}"),
    output:
        samples="results/{experiment}/samples/{scenario}.csv",
    log:
        "logs/samples/{experiment}/{scenario}.log",
    params:
        export_samples=command_for("samples"),
    shell:
        "{params.export_samples} > {log:q}"
