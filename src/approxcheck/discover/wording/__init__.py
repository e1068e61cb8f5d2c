"""Takes the claim apart into phrases of its own text, from which guesses are put together."""
