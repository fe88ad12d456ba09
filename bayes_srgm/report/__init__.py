"""What people see: words, plots and the HTML page."""
