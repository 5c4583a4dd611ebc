"""The rtc service."""
