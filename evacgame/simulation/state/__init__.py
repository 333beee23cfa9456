"""Saving, restoring and hashing a run's state. All three follow from how the state is declared.

See `components.registry` for the declarations. Nothing here names a particular column, component
or resource, except `derived`, which rebuilds what is not saved.
"""
