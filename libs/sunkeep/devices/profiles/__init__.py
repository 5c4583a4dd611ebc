"""Devices as data: the format of a profile, its drivers, and the profiles that are built in."""
