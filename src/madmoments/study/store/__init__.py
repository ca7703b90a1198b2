"""Shards of estimates: their identity, writing and reading."""
