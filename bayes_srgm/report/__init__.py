"""What people see: plots, the HTML page and the terminal summary."""
