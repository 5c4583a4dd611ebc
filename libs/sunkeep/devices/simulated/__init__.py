"""A home behind real Modbus sockets."""
