"""Optimisers, and the plan that they make."""
