"""What is asked: prices, requirements, and the one Question that holds them."""
