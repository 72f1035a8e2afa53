"""Figures and maps, drawn from results."""
