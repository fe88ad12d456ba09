"""What a table holds, and which column plays which part."""
