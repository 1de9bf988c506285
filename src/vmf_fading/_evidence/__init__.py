"""The paper's claims, checked, and the record of the check."""
