"""The wire: messages, the bus, stored state and the runtime that every service shares."""
