# epiweave: from case counts to a priority map.
#
#     snakemake --cores 8                           the default, simulated study
#     snakemake --cores 8 --configfile study.yaml   yours
#
# The rules are in workflow/rules/. In them, <results> is the study's output folder.

from epiweave.pipeline import guards, overhead
from epiweave.pipeline.configuration import study_from
from epiweave.pipeline.stamps import Stamps
from epiweave.store.layout import Layout

overhead.collect_garbage_rarely()
guards.log_any_letter(logger)

with guards.plain_errors():
    study = study_from(config, workflow.configfiles)
    layout = Layout(study.folder)
    if workflow.is_main_process:
        guards.claim(layout)
        layout.history.mkdir(exist_ok=True)
    stamps = Stamps(study, writes=workflow.is_main_process)

# For the progress display.
logger.info("The study is read.", extra={"study": study, "workflow": workflow})


pathvars:
    results=study.folder.as_posix(),


onstart:
    guards.stop_at_open_files(workflow, layout, logger)


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/model.smk"
include: "workflow/rules/network.smk"
include: "workflow/rules/forecast.smk"
include: "workflow/rules/advice.smk"
include: "workflow/rules/priority.smk"
include: "workflow/rules/national.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/manifest.smk"


rule all:
    default_target: True
    input:
        rules.write_manifest.input,
        rules.write_manifest.output,
