"""TODO: what is in this folder, file by file."""
