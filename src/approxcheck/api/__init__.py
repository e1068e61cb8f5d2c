"""What Python code sees of approxcheck: claims, the words of the language, and pytest's plugin."""
