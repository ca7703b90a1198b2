"""Sample and population moments, influence and standard errors: arrays in, numbers out."""
