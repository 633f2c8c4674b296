"""What a chain is: a model that draws one, or a matrix that a user gives.

A new model goes in `table`.
"""
