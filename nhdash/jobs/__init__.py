"""Running long work for pages: the shared pool, streams, subscriptions and the cluster."""
