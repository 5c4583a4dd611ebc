"""Backtests of many variants of one home: the papers' experiments, and sizing."""
