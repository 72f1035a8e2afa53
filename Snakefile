# epiweave: from daily counts to a priority map.
#
#     snakemake --cores 8                           the default, simulated study
#     snakemake --cores 8 --configfile study.yaml   yours

import atexit
from pathlib import Path

from epiweave.pipeline import guards, overhead
from epiweave.pipeline.ending import start_anew, where_results_are
from epiweave.pipeline.planning import make_plan
from epiweave.pipeline.stamps import Stamps
from epiweave.store.layout import Layout
from epiweave.store.manifest import save_jobs

overhead.collect_garbage_rarely()

with guards.plain_errors():
    default = Path(workflow.basedir, "config", "config.yaml")
    plan = make_plan(config, workflow.configfiles, default, in_job=not workflow.is_main_process)
    study = plan.study
    files = Layout(study.folder)
    if workflow.is_main_process:
        guards.lock(files)

guards.trust_atomic_writes()
overhead.reuse_freed_memory()
overhead.sample_jobs_each_second()
stamps = Stamps(files.bookkeeping, checking=workflow.is_main_process and plan.has_panel)
WINDOWS = [f"{number:02d}" for number in range(1, plan.windows + 1)]


wildcard_constraints:
    window=r"\d+",


include: "workflow/rules/common.smk"
include: "workflow/rules/kernels.smk"
include: "workflow/rules/sources.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/model.smk"
include: "workflow/rules/network.smk"
include: "workflow/rules/priority.smk"
include: "workflow/rules/national.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/provenance.smk"


RESULTS = [
    files.topology,
    files.priority_table,
    files.priority_layer,
    files.priority_map,
    files.families,
    files.forecast,
    *NETWORK_TARGETS,
    *CONTROL_TARGETS,
    *NATIONAL_TARGETS,
    *FIGURE_FILES,
    *REPORT_FILES,
    files.changes,
    files.priority_summary,
    MAP_DRAWN,
    *stamps.paths,
]


rule all:
    default_target: True
    input:
        [*RESULTS, files.manifest] if plan.has_panel else OTHER_RESULTS,


onstart:
    with guards.plain_errors():
        stamps.discard_outdated()
        if plan.has_panel:
            guards.clear_leftovers(files, plan.windows)
        plan.save_study()
        save_jobs(workflow.dag.jobs, files)


onsuccess:
    # At exit, so that Snakemake's own closing lines do not bury it.
    if plan.has_panel or study.countries:
        atexit.register(print, where_results_are(files, COUNTRIES[0]))
    elif all(path.exists() for path in DOWNLOADS):
        atexit.register(start_anew)
