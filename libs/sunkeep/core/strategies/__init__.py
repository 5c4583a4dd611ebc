"""Strategies: each turns what is known now into a plan. See `base.Strategy`."""
