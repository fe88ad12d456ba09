"""From a table of periods or of failure times to a history."""
