rule audit:
    """Step 5: check the paper's claims against the summaries, if the config asks."""
    input:
        design=design_of("audit"),
        summaries=PLAN.summaries,
    output:
        verdicts="results/claims.csv",
        findings=".madmoments/audit.json",
    log:
        "logs/audit.log",
    priority: 1
    params:
        check_claims=command_for("audit"),
    shell:
        "{params.check_claims} > {log:q}"


rule report:
    """Step 6: put the tables, the figures and any verdicts on one page, with their provenance."""
    input:
        design=design_of("report"),
        summaries=PLAN.summaries,
        tables=PLAN.tables,
        figures=expand(rules.figures.output, figure=PLAN.summary_of_figure),
        audit=rules.audit.output if PLAN.audit else [],
    output:
        page="results/report.html",
        provenance="results/provenance.json",
        final_message=".madmoments/closing.txt",
    log:
        "logs/report.log",
    params:
        write_report=command_for("report"),
    shell:
        "{params.write_report} > {log:q}"
