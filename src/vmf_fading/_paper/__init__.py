"""The evidence for the paper's claims, and the report that presents it."""
