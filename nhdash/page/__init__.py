"""The Panel page around any tab: header, widgets, sending charts, downloads."""
