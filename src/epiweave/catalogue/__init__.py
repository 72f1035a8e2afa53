"""Every sentence of the hand-outs goes through one gettext catalogue, and every figure through one
of `FORMATS`.

A message is its English text, with named placeholders: `tr("It takes {n:doses}.", n=2)`. What the
science has to say is a `Notice`, whose code stands for a message in the tables of this package.
"""

from epiweave.catalogue.formats import N_, label, machine_made, tr, written
from epiweave.catalogue.language import Language, current_language, speaking

__all__ = [
    "N_",
    "Language",
    "current_language",
    "label",
    "machine_made",
    "speaking",
    "tr",
    "written",
]
