"""The mathematics: NumPy and SciPy only. Equation numbers are the paper's."""
