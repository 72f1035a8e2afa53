"""The figure of the repeated iterations: a panel a form, a line a scenario."""

from matplotlib.figure import Figure

from epiweave.catalogue import N_, label, tr
from epiweave.national.result import Result
from epiweave.national.series import Series
from epiweave.report.national.page import days_of, finish, mark_day, new_page
from epiweave.report.style import INK, PALETTE

FORMS = {
    "rolling": N_("Rolling: growth taken anew each day"),
    "frozen": N_("Frozen: growth taken once"),
    "trend": N_("Trend: frozen, without removals"),
    "perc": N_("Perc et al.: growth of the total"),
}
# The three middle scenarios often coincide: widths and dashes keep each in sight.
LINES = (
    ("green", "-", 1.4),
    ("sky", "-", 3.6),
    ("blue", "--", 1.4),
    ("orange", "-", 1.0),
    ("vermilion", "-", 1.4),
)


def draw(result: Result, series: Series) -> Figure:
    figure = new_page("iterations", series.name, result.remarks, 6.0, legend_height=0.25)
    table = result.table
    observed = table[table["form"] == "observed"]
    known = label(f"active cases ({result.summary['active_cases']})")
    for axes, (form, title) in zip(
        figure.subplots(2, 2, sharey=True).flat, FORMS.items(), strict=True
    ):
        axes.plot(
            days_of(observed), observed["active"], ".", color=INK, ms=4, zorder=3, label=known
        )
        scenarios = table[table["form"] == form].groupby("scenario", sort=False)
        for (colour, line, width), (name, rows) in zip(LINES, scenarios, strict=True):
            axes.plot(
                days_of(rows), rows["active"], line, c=PALETTE[colour], lw=width, label=label(name)
            )
        mark_day(axes, result.summary["last_fitted_day"], tr("last day seen"))
        finish(axes, label(title), from_zero=False)
    axes.set_ylim(bottom=0)
    figure.legend(
        *axes.get_legend_handles_labels(),
        loc="upper center",
        bbox_to_anchor=(0.5, 1 - 0.6 / figure.get_figheight()),
        ncols=7,
        fontsize=8,
    )
    return figure
