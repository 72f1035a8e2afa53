"""Panel -> Fit: the endemic-epidemic model of Najem et al. (2022)."""
