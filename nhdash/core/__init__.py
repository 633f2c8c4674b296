"""The paper's chain, and nothing else: numbers and arrays in, frozen results out."""
