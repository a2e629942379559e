"""Arrays in, arrays out: one file a method, with rejection and context for all of them."""
