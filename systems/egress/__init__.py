"""The egress phase: people leave through exits and windows."""
