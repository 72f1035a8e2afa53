# Makes: numba's cache, once, so that parallel jobs need not each compile.

from epiweave.cli.compile import PACKAGES

KERNELS = [files.bookkeeping / f"{package}.compiled" for package in PACKAGES]
MODEL_KERNELS = files.bookkeeping / "model.compiled"


rule compile_kernels:
    output:
        touch(files.bookkeeping / "{package}.compiled"),
    log:
        log_of("compile_kernels_{package}"),
    benchmark:
        benchmark_of("compile_kernels_{package}")
    priority: TOWARDS_THE_LIST
    resources:
        mem_mb=memory_mb(),
        runtime=minutes(),
    shell:
        call("compile", "{wildcards.package}")
