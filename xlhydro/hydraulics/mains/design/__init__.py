"""The cheapest pipes for a main, and its break-pressure tanks."""
