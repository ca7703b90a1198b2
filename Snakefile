# config → samples → estimates → summaries → tables and figures → report


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/views.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.report.input,
        rules.report.output,


rule samples:
    input:
        PLAN.samples,
