"""HTML reports: one file each, which works offline and prints."""
