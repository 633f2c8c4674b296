"""Results to charts. The same charts serve the page, notebooks and export."""
