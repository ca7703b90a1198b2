rule audit:
    """Step 5: check the paper's claims against the results, if the config asks."""
    input:
        spec=spec_file("audit", "all"),
        summaries=PLAN.summaries,
    output:
        claims=CLAIMS,
        evidence=AUDIT,
    log:
        LOGS / "audit.log",
    priority: 1
    shell:
        "{JOB} audit {input.spec:q} > {log:q}"


rule report:
    """Step 6: put everything on one page, with its provenance."""
    input:
        spec=spec_file("report", "all"),
        summaries=PLAN.summaries,
        tables=PLAN.tables,
        figures=expand(rules.figures.output, name=PLAN.summary_of_figure),
        audit=rules.audit.output if PLAN.audit else [],
    output:
        page=REPORT,
        provenance=PROVENANCE,
        closing_words=FINAL_MESSAGE,
    log:
        LOGS / "report.log",
    shell:
        "{JOB} report {input.spec:q} > {log:q}"
