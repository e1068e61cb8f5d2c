"""A claim to its obligations, and to the sizes at which they are checked. Knows no solver."""
