# epiweave: from daily counts to a priority map.
#
#     snakemake --cores 8                           the default, simulated study
#     snakemake --cores 8 --configfile study.yaml   yours

import atexit
import os
import sys
from pathlib import Path

from epiweave.pipeline.planning import make_plan
from epiweave.errors import InputError
from epiweave.store.layout import Layout

try:
    plan = make_plan(config, workflow.configfiles, Path(workflow.basedir, "config", "config.yaml"))
except (InputError, OSError) as error:
    # Snakemake would wrap any exception, SystemExit too, in a traceback.
    print(f"Error: {error}", file=sys.stderr, flush=True)
    os._exit(1)

study = plan.study
files = Layout(study.folder)
WINDOWS = [f"{number:02d}" for number in range(1, plan.windows + 1)]


wildcard_constraints:
    window=r"\d+",


include: "workflow/rules/common.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/model.smk"
include: "workflow/rules/network.smk"
include: "workflow/rules/priority.smk"
include: "workflow/rules/national.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        files.topology,
        files.priority_table,
        files.priority_layer,
        files.priority_map,
        files.families,
        files.forecast,
        NETWORK_TARGETS,
        CONTROL_TARGETS,
        NATIONAL_TARGETS,
        FIGURE_FILES,
        REPORT_FILES,


onstart:
    plan.save_study()


onsuccess:
    # At exit, so that Snakemake's own closing lines do not bury it.
    atexit.register(
        print, f"The priority map is {files.priority_map}\nThe report is {files.report}"
    )
