"""The geometry of the air: its cells, and visibility through smoke."""
