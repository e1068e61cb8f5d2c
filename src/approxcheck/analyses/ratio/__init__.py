"""The worst ratio over all real runs within the bounds."""
