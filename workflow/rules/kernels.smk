# Makes: numba's cache, once, so that parallel jobs need not each compile.

KERNELS = files.bookkeeping / "kernels.compiled"


rule compile_kernels:
    output:
        touch(KERNELS),
    log:
        log_of("compile_kernels"),
    benchmark:
        benchmark_of("compile_kernels")
    resources:
        mem_mb=memory_mb(),
        runtime=minutes(),
    shell:
        call("compile")
