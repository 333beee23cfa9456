"""The systems, each of which does one job. They share data only through components."""
