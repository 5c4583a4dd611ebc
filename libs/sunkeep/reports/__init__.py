"""Results as a CSV file and as a web page that works offline."""
