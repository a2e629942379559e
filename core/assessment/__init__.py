"""How good a map is, and how well its training data can be told apart."""
