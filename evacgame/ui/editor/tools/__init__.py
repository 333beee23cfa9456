"""Turning pointer input on the editor's plan into new shapes and selections."""
