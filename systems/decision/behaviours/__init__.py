"""The branches of the decision trees.

Each behaviour is a function that takes the rows of people who might do it, and returns the rows
of those who do.
"""
