"""Check an output folder, and trace a rank, by plain code that shares nothing with the science.

Nothing here imports model/, network/ or control/: an error there must not repeat itself here.
"""
