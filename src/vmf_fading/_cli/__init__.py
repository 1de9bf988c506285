"""The vmf-fading command."""
