"""What one column of text means: its name, its numbers, its dates."""
