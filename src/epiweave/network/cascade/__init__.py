"""The cascade of Najem et al. (2022): remove the most central locality, recompute, and repeat."""
