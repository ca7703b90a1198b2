# In these rules, {name} is an experiment and {part} numbers its simulation jobs.


rule simulate:
    """Step 1: draw an experiment's samples, apply its estimators, store the estimates."""
    input:
        spec=spec_file("simulate", "{name}/{part}"),
    output:
        receipt=receipt_file("{name}/{part}"),
    log:
        LOGS / "simulate/{name}/{part}.log",
    priority: 1
    threads: lambda wildcards: PLAN.threads[wildcards.name]
    resources:
        mem_mb=lambda wildcards, threads: 600 * (threads + 1),
        runtime=lambda wildcards, threads: PLAN.minutes(wildcards.name, threads),
    shell:
        "{JOB} simulate {input.spec:q} {output.receipt:q} {threads} > {log:q}"


# Snakemake deletes only declared outputs. Under --delete-all-output, and only then, these rules
# declare the stored shards, and the rule `summarise` asks for them.
for shards in SESSION.to_delete.values():

    rule:
        output:
            shards,


rule summarise:
    """Step 2: measure each estimator against the truth, with Monte Carlo errors."""
    input:
        spec=spec_file("summarise", "{name}"),
        receipts=lambda wildcards: PLAN.receipts[wildcards.name],
        shards=lambda wildcards: SESSION.to_delete.get(wildcards.name, []),
    output:
        "results/{name}/summary.csv",
    log:
        LOGS / "summarise/{name}.log",
    priority: 1
    shell:
        "{JOB} summarise {input.spec:q} > {log:q}"


rule export_samples:
    """On request: one scenario's samples, as CSV."""
    input:
        spec=spec_file("summarise", "{name}"),
    output:
        "results/{name}/samples/{scenario}.csv",
    log:
        LOGS / "samples/{name}/{scenario}.log",
    shell:
        "{JOB} samples {input.spec:q} {wildcards.scenario:q} > {log:q}"
