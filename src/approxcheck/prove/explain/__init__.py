"""Says what is missing where no proof was found. None of it bears on a verdict."""
