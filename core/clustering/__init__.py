"""Finding classes with no training data."""
