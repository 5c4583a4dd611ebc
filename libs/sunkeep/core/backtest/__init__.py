"""Replay of measured history in one process."""
