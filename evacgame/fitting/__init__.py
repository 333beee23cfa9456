"""Fitting a level's parameters to real people's trajectories.

The method is that of section 8 of the ASCRIBE paper, by Bosse and others (docs/papers.md).
"""
