"""Importing vector drawings: DXF, WKT and GeoJSON."""
