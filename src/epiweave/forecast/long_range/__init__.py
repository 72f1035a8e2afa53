"""A season or a year ahead: each locality's usual level and season, and what departs from them.

`usual` reads the earlier years. `nation` forecasts the total, `shares` shares it out, and `member`
joins the two and measures their errors.
"""
