import click

from epiweave.cli import say, study_argument
from epiweave.cli.steps import by_hand
from epiweave.steps import advice, forecast, handouts
from epiweave.store.run import Run
from epiweave.study import Study


@click.command("report", help=handouts.write_report.__doc__)
@study_argument
def command(study: Study) -> None:
    # The report shows these steps' results, and they have no commands of their own.
    window = Run(study).listing.window
    if study.windows.skip:
        by_hand(advice.replay_skipped, study)
    for earlier in range(1, window):
        by_hand(advice.replay_forecast, study, window=earlier)
    by_hand(advice.recommend_localities, study, window=window)
    by_hand(handouts.draw_recommendation, study)
    by_hand(advice.keep_track_record, study, window=window)
    by_hand(forecast.assess_present, study)
    by_hand(forecast.draw_growth, study)
    say(by_hand(handouts.write_report, study))
