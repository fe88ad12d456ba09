"""From draws to futures, and the checks of a fit against its history."""
