"""The command line. Heavy modules load only when their command runs."""
