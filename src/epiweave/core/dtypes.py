"""Types of columns that mean the same in every supported pandas."""

import numpy as np
import pandas as pd

TEXT = pd.StringDtype(na_value=np.nan)
"""What pandas 3 calls "str". Under that name, pandas 2 turns a missing value into "nan"."""
