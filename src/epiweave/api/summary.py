"""A fit on one screen."""

from epiweave.model.fit import Fit
from epiweave.model.remarks import notes_on, warnings_of


class Summary(str):
    """Text that a prompt or a notebook shows without quotes."""

    def __repr__(self) -> str:
        return str(self)


def summarise(fit: Fit) -> Summary:
    design, inference = fit.design, fit.inference
    settings, dates = design.settings, design.panel.dates
    by_age = f" in {design.group_count} age groups" if design.group_count > 1 else ""
    facts = {
        "Family": settings.family,
        "Terms": f"{settings.slopes} slopes, {settings.intercepts} intercepts, "
        f"shrinkage {settings.shrinkage}",
        "Data": f"{design.locality_count:,} localities{by_age}, "
        f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}",
        "Converged": "yes" if fit.converged else "NO",
        "Log-likelihood": f"{fit.loglik:,.2f}",
        "AIC": f"{fit.aic:,.2f}, with {inference.effective_parameters:,.1f} effective parameters",
        "Shares": ", ".join(f"{name} {share:.1%}" for name, share in fit.shares.items()),
    }
    if spreads := inference.departure_sds():
        facts["SD by locality"] = ", ".join(f"{term} {sd:.3g}" for term, sd in spreads.items())
    table = inference.common_table().set_index("term").rename_axis(None).drop(columns="ran_off")
    table = table.rename(columns={"lower": "[0.025", "upper": "0.975]"})
    lines = [
        "Endemic-epidemic model",
        *(f"{name + ':':16}{fact}" for name, fact in facts.items()),
        "",
        table.to_string(float_format="{:.4f}".format),
        "",
        *([] if settings.slopes == "none" else ["Trends are per 100 days."]),
        *(f"Warning: {warning}" for warning in warnings_of(fit)),
        *notes_on(fit),
    ]
    return Summary("\n".join(lines))
