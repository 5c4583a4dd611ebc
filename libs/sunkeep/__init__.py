"""Sunkeep: an energy manager for homes with solar panels and a battery."""
