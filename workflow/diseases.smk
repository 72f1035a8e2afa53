# A module: the rules of a study, for several diseases. <results> has the wildcard {disease}.

import re

studies, stamps_of = config["studies"], config["stamps_of"]


include: "study.smk"


# After the rules, or it would miss a wildcard that comes in with <results>.
wildcard_constraints:
    disease="|".join(map(re.escape, studies)),
