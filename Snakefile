# epiweave: from case counts to a priority map.
#
#     snakemake --cores 8                           the default, simulated study
#     snakemake --cores 8 --configfile study.yaml   yours
#
# The rules are in workflow/rules/. In them, <output> is the study's output folder. So is <results>,
# unless the study has several `diseases`: it is then <output>/{disease}.

from epiweave.pipeline import guards, overhead
from epiweave.pipeline.configuration import study_from
from epiweave.pipeline.makeup import sharing_rules
from epiweave.pipeline.stamps import Stamps
from epiweave.store.layout import Layout

overhead.collect_garbage_rarely()
guards.log_any_letter(logger)

with guards.plain_errors():
    study = study_from(config, workflow.configfiles)
    layout, studies = Layout(study.folder), study.each_disease
    if workflow.is_main_process:
        guards.claim_folders(study)
    stamps_of = {
        name: Stamps(each, writes=workflow.is_main_process) for name, each in studies.items()
    }
    stamps = stamps_of.get("") or Stamps(study, writes=workflow.is_main_process)

# For the progress display.
logger.info("The study is read.", extra={"study": study, "workflow": workflow})


pathvars:
    output=study.folder.as_posix(),
    results=(study.folder / "{disease}" if study.diseases else study.folder).as_posix(),


onstart:
    guards.stop_at_open_files(workflow, layout, logger)


report: "workflow/report/study.rst"


# Diseases share one set of rules, unless they differ in the files that they have.
rule_sets = sharing_rules(studies)
if study.diseases:
    for prefix, sharing in rule_sets.items():
        module_name = f"{prefix}diseases"

        module:
            name: module_name
            snakefile:
                "workflow/diseases.smk"
            config:
                {"studies": sharing, "stamps_of": stamps_of}

        use rule * from module_name as prefix*

else:

    include: "workflow/study.smk"


include: "workflow/rules/every_disease.smk"
include: "workflow/rules/whole_study.smk"


rule all:
    default_target: True
    input:
        of_every_disease("write_manifest", "input"),
        of_every_disease("write_manifest"),
        [] if study.countries else [*rules.write_index.output, *rules.write_bulletin.output],
