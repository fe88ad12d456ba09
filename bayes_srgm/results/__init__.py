"""The objects that users hold, which tie the layers together, and their files."""
