"""Point estimates, by least squares and by maximum likelihood."""
