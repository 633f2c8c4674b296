"""Serving the page: sessions, frame timing, memory and addresses."""
