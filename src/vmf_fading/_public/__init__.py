"""The public classes and functions. The package's top level names them."""
