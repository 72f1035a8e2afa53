# The transmission network A(t), its topology and its cascade (Najem et al. 2022).


rule analyse_network:
    """Build a window's A(t) and its backbone, measure it, and remove localities by betweenness."""
    input:
        **ANCIENT_PANEL,
        span=span("<results>/inputs/windows/{window}.json"),
        fit="<results>/windows/{window}/fit.json",
        rates="<results>/windows/{window}/rates.csv",
        settings=settings(
            "seed",
            "network.min_weight",
            "network.edges_per_locality",
            "network.communities",
            "network.rewirings",
            "network.cascade_sources",
        ),
        kernels=kernels("model", "network", "control"),
    output:
        edges="<results>/windows/{window}/edges.csv",
        communities="<results>/windows/{window}/communities.csv",
        measures="<results>/windows/{window}/topology.json",
        ranking="<results>/windows/{window}/ranking.csv",
    log:
        "<results>/logs/analyse_network_{window}.log",
    priority: 4
    resources:
        **needs("analyse_network"),
    run:
        call("networks.analyse_network", input, output, log, window=int(wildcards.window))


rule gather_topology:
    """Modularity, clustering, path length and the power law through time; the steady state."""
    input:
        spans="<results>/inputs/windows",
        measures=each_window("<results>/windows/{window}/topology.json"),
        fits=each_window("<results>/windows/{window}/fit.json"),
        settings=settings("network"),
    output:
        topology=shown("<results>/topology.csv", "topology", "Network"),
        network_summary="<results>/network/summary.json",
    log:
        "<results>/logs/gather_topology.log",
    priority: 4
    resources:
        **needs("gather_topology"),
    run:
        call("networks.gather_topology", input, output, log)


rule compare_tails:
    """The latest strengths under a power law, and under three other laws."""
    input:
        spans="<results>/inputs/windows",
        network=latest_window(
            "<results>/windows/{window}/ranking.csv",
            "<results>/windows/{window}/topology.json",
        ),
        settings=settings(),
    output:
        tails="<results>/network/tails.json",
    log:
        "<results>/logs/compare_tails.log",
    resources:
        **needs("compare_tails"),
    run:
        call("networks.compare_tails", input, output, log)


rule follow_last_fit:
    """The latest fit's network, measured at the end of every window."""
    input:
        **PANEL,
        fit=LATEST_FIT,
        measures=latest_window("<results>/windows/{window}/topology.json"),
        settings=settings("network", "windows", "seed"),
        kernels=kernels("model", "network"),
    output:
        topology_last_fit="<results>/topology_last_fit.csv",
    log:
        "<results>/logs/follow_last_fit.log",
    priority: 4
    resources:
        **needs("follow_last_fit"),
    run:
        call("networks.follow_last_fit", input, output, log)


rule export_graph:
    """The latest backbone, for Gephi, Cytoscape, igraph or networkx."""
    input:
        **PANEL,
        network=latest_window(
            "<results>/windows/{window}/fit.json",
            "<results>/windows/{window}/edges.csv",
            "<results>/windows/{window}/ranking.csv",
            "<results>/windows/{window}/communities.csv",
        ),
        settings=settings("windows"),
    output:
        graphml="<results>/network/backbone.graphml",
    log:
        "<results>/logs/export_graph.log",
    resources:
        **needs("export_graph"),
    run:
        call("networks.export_graph", input, output, log)
