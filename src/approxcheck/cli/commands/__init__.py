"""The click commands and their options. They import the rest only when they run."""
