"""Layout and widgets over the view models, with no mathematics."""
