# The files of a rule for each of the study's diseases, or for its only one.


def of_every_disease(rule_name, part="output", *names):
    """A rule's `output` or `input` with each disease in its wildcard: all files, or those named."""
    files = []
    for prefix, sharing in rule_sets.items():
        own = getattr(getattr(rules, prefix + rule_name), part)
        for file in flatten([own.get(name) for name in names]) if names else own:
            files += [_of_disease(file, disease) for disease in sharing]
    return files


def _of_disease(file, disease):
    if callable(file):
        return lambda _: [_of_disease(each, disease) for each in file({"disease": disease})]
    return file.replace("{disease}", disease).replace(
        "<results>", studies[disease].folder.as_posix()
    )
