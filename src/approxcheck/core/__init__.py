"""The typed form of a spec, which every back end reads. Knows no syntax and no solver."""
