"""The fault run: the real services on a NATS cluster, judged from the hardware's side."""
