"""Behaviour, one job to a system. Systems meet only in components."""
