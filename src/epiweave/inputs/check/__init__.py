"""Stage 5: the study period, repairs, flags, and the account of it all."""
