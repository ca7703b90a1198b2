rule tables:
    input:
        spec=spec_file("tables", "all"),
        summaries=PLAN.summaries,
    output:
        PLAN.tables,
    log:
        LOGS / "tables.log",
    shell:
        "{JOB} tables {input.spec:q} > {log:q}"


rule figure:
    input:
        spec=spec_file("figure", "{name}"),
        summary=lambda wildcards: PLAN.summary_of_figure[wildcards.name],
    output:
        multiext("figures/{name}", ".png", ".pdf"),
    log:
        LOGS / "figure/{name}.log",
    shell:
        "{JOB} figure {input.spec:q} > {log:q}"
