# Needs: the priority list and its map; for the manifest, every other result.
# Makes: history/ and manifest.json.


rule keep_priorities:
    input:
        LATEST_RANKING,
        of_earlier_windows("ranking"),
        files.priority_table,
        files.priority_map,
    output:
        files.changes,
    log:
        log_of("keep_priorities"),
    benchmark:
        benchmark_of("keep_priorities")
    priority: TOWARDS_THE_LIST
    resources:
        mem_mb=memory_mb(per_cell=60),
        runtime=minutes(),
    shell:
        step("keep")


rule write_manifest:
    input:
        lambda _: RESULTS,
    output:
        files.manifest,
    log:
        log_of("write_manifest"),
    benchmark:
        benchmark_of("write_manifest")
    resources:
        mem_mb=memory_mb(),
        runtime=minutes(),
    params:
        settings_of(*type(study).model_fields),
    shell:
        step("manifest")
