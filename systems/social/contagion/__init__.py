"""Contagion: how fear, beliefs and intentions pass between people."""
