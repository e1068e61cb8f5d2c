"""The field's file formats, and how their data meet a claim's parameters."""
