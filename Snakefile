# config → samples → estimates → summaries → tables and figures → report
#
# For Elamir's paper, which config.yaml describes, the files are:
#
#   simulate    results/cauchy/estimates/*.parquet   an estimate by each method from each sample
#   summarise   results/cauchy/summary.csv           bias, MSE and the other measures
#   tables      results/table1.csv, table2.csv       and each as .md and .tex
#   figures     figures/figure1.png to figure3.png   and each as .pdf
#   audit       results/claims.csv                   a verdict on each of the paper's claims
#   report      results/report.html                  all of it on one page
#
# common.smk reads the config and defines PLAN, which lists the study's files. The other three
# files hold the rules, in the order in which they run.


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/tables_and_figures.smk"
include: "workflow/rules/report.smk"


rule all:
    """Run the whole study: estimates, summaries, tables, figures, audit and report."""
    default_target: True
    input:
        PLAN.summaries,
        PLAN.tables,
        expand(rules.figures.output, figure=PLAN.summary_of_figure),
        "results/report.html",


rule samples:
    """On request, export the samples of every scenario."""
    input:
        PLAN.samples,
