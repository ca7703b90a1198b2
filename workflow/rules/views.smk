rule tables:
    """Step 3: write the tables as CSV, Markdown and LaTeX."""
    input:
        spec=spec_file("tables", "all"),
        summaries=PLAN.summaries,
    output:
        PLAN.tables,
    log:
        LOGS / "tables.log",
    shell:
        "{JOB} tables {input.spec:q} > {log:q}"


rule figures:
    """Step 4: draw the figures as PNG and PDF."""
    input:
        spec=spec_file("figure", "{name}"),
        summary=lambda wildcards: PLAN.summary_of_figure[wildcards.name],
    output:
        multiext("figures/{name}", ".png", ".pdf"),
    log:
        LOGS / "figure/{name}.log",
    shell:
        "{JOB} figure {input.spec:q} > {log:q}"
