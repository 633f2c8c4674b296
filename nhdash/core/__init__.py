"""The mathematics: numbers and arrays in, frozen results out."""
