# The rules of a study. They need `studies` and `stamps_of`, each by the name of its disease.


include: "rules/common.smk"
include: "rules/inputs.smk"
include: "rules/signals.smk"
include: "rules/model.smk"
include: "rules/network.smk"
include: "rules/forecast.smk"
include: "rules/advice.smk"
include: "rules/priority.smk"
include: "rules/national.smk"
include: "rules/report.smk"
include: "rules/manifest.smk"
