"""What is built on verification: diagnosis, worst ratio, needed conjuncts, repair."""
