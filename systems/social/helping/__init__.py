"""Helping: who goes to the aid of a casualty, and how the two pair up."""
