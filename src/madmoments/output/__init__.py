"""Numbers as text, tables in each format, and files that are never half written."""
