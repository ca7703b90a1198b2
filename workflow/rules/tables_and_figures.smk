rule tables:
    """Step 3: write each table as results/<table>.csv, .md and .tex.

    For the paper, results/table2.csv comes from the summary of the Cauchy fits. results/table1.csv
    holds population values, and needs no summary. One job writes every table, since a table takes
    less time to write than a job takes to start.
    """
    input:
        design=design_of("tables"),
        summaries=PLAN.summaries_in_tables,
    output:
        tables=report(PLAN.tables, category="Tables"),
    log:
        "logs/tables.log",
    params:
        write_tables=command_for("tables"),
    shell:
        "{params.write_tables} > {log:q}"


rule figures:
    """Step 4: draw one figure from its experiment's summary and the estimates behind it.

    The paper's Figures 1 to 3 are figures/figure1.png, figure2.png and figure3.png.
    """
    input:
        design=design_of("figure", "{figure}"),
        summaries=lambda wildcards: PLAN.summary_of_figure[wildcards.figure],
    output:
        png=report("figures/{figure}.png", category="Figures"),
        pdf="figures/{figure}.pdf",
    log:
        "logs/figure/{figure}.log",
    params:
        draw_figure=command_for("figure"),
    shell:
        "{params.draw_figure} > {log:q}"
