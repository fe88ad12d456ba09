"""From a table with a bug per row to a history."""
