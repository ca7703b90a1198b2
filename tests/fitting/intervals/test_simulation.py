from madmoments.fitting.families.table import lookup
from madmoments.fitting.intervals.simulation import cached_at_nodes


def test_fits_with_different_thresholds_share_the_simulation_at_a_node():
    runs = []

    @cached_at_nodes
    def simulation(family, method, n, node):
        runs.append((family.fixed["loc"], node))

    for threshold, node in [(10.0, 0.1), (25.0, 0.1), (25.0, 0.2)]:
        simulation(lookup("genpareto", {"loc": threshold}), "mle", 50, node)
    assert runs == [(0, 0.1), (0, 0.2)]
