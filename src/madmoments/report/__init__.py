"""The last step of a study: its tables, its figures and the page that holds them.

Everything here is a view of the stored summaries and estimates. `tables` and `figures` write the
files that a config asks for. `page` gathers them into `report.html`, with each experiment's design
in words (`protocol`), what went wrong (`problems`), what made the results (`provenance`) and any
`findings` of the audit. `final_message` is the short form that a run prints.
"""
