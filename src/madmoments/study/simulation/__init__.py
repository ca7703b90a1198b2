"""Random streams, and the estimators and plug-ins that are applied to them."""
