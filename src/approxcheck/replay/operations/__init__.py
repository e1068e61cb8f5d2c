"""The core's operations on concrete values, which the replay and the hunt share."""
