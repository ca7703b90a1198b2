"""The look of every figure, and pictures of a user's data."""
