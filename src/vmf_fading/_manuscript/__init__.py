"""The replication report: its generated text, its source archive and its PDF."""
