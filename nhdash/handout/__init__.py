"""One HTML file that replays a recording of the page, with no server and no Python."""
