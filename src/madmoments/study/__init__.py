"""From a config to scenarios, samples, stored estimates and their summary."""
