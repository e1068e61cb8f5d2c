"""Results as terminal text, JSON, JUnit XML and HTML. Decides nothing."""
