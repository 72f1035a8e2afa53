# What is unusual. None of this waits for a window's fit.


rule detect_signals:
    """Judge the last year's counts, look for clusters, and add today's signals to history/."""
    input:
        **PANEL,
        quality="<results>/inputs/quality.csv",
        earlier_signals=HISTORY,
        settings=settings("signals", "seed"),
    output:
        **SIGNALS,
    log:
        "<results>/logs/detect_signals.log",
    priority: 9
    resources:
        **needs("detect_signals"),
    run:
        call("signals.detect_signals", input, output, log)


rule compare_detectors:
    """What each method would have raised in the last year."""
    input:
        **PANEL,
        settings=settings("signals"),
    output:
        detectors="<results>/signals/methods.csv",
    log:
        "<results>/logs/compare_detectors.log",
    priority: 8
    resources:
        **needs("compare_detectors"),
    run:
        call("signals.compare_detectors", input, output, log)
