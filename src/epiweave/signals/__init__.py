"""What is unusual: each locality's counts against those expected, and clusters of neighbours.

A method turns a `Periods` into an `Assessment`. `dial` sets how high its thresholds lie, and
`detection` makes the table. Nothing that is said of a date depends on a later count.
"""
