# config → samples → estimates → summaries → tables and figures → report


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/views.smk"
include: "workflow/rules/report.smk"


rule all:
    """The whole study: simulate, summarise, tables, figures, audit, report."""
    default_target: True
    input:
        rules.report.input,
        rules.report.output,


rule samples:
    """On request: the samples of every scenario."""
    input:
        PLAN.samples,
