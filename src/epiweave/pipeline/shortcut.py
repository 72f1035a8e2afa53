"""The recommendation alone, in this process. It leaves receipts, so a later run takes it over."""

from epiweave.core.errors import InputError
from epiweave.pipeline import guards
from epiweave.pipeline.jobs import do_job
from epiweave.pipeline.plan import Plan
from epiweave.pipeline.survey import survey
from epiweave.steps import advice, handouts, sources
from epiweave.store.run import Run
from epiweave.store.sources import require_downloads
from epiweave.study import Study

STEPS = (
    *(sources.simulate_epidemic, sources.read_inputs),
    *(advice.replay_forecast, advice.recommend_localities, handouts.draw_recommendation),
)


def make_recommendation(study: Study) -> Run:
    require_downloads(study)
    if study.countries:
        raise InputError(f"The study '{study.name}' has no localities to recommend.")
    found = survey(run := Run(study))
    plan = Plan(study, found)
    with guards.claimed(plan.layout):
        for step in STEPS:
            plan.add(step)
        due = [job for job in plan.jobs.values() if job.is_wanted and job.is_due]
        if due:
            plan.save()
        for job in due:
            list(do_job(run, plan.jobs, job.name))
        # The windows' fits, if there are any, may be of older counts.
        if plan.jobs["recommend_localities"].is_due or not run.layout.track_record.is_file():
            advice.write_track_record(run, len(found.windows), with_fits=False)
    return run
