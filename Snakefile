# config → samples → estimates → summaries → tables and figures → report
#
# common.smk reads the config and defines PLAN, which lists the study's files. The other three
# files hold the rules, in the order in which they run.


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/views.smk"
include: "workflow/rules/report.smk"


rule all:
    """Run the whole study: estimates, summaries, tables, figures, audit and report."""
    default_target: True
    input:
        rules.report.input,
        rules.report.output,


rule samples:
    """On request, export the samples of every scenario."""
    input:
        PLAN.samples,
