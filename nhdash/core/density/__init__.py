"""P(r, E) at one energy, as users get it: values, derivatives and close-ups, with errors."""
