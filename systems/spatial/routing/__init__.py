"""Shortest routes: the waypoint graph, and distance fields over it."""
