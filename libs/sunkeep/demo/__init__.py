"""The real services on simulated hardware and a simulated clock."""
