"""Modbus drivers, and simulated hardware to run them against."""
