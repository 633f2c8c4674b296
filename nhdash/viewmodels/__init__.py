"""What the user chose and what is known so far. Nothing here needs a browser."""
