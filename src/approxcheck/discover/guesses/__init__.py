"""What an invariant might say, and what concrete states make of it."""
