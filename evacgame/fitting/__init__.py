"""Fitting a level's parameters to tracked paths, as ASCRIBE's section 8 does."""
