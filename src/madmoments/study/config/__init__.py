"""The YAML's keys; reading, checking and unrolling it into a design."""
