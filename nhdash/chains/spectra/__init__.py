"""The eigenvalues and states of finite chains, with errors.

Start at `spectrum`. For the eigenvalues, `submatrices` cuts the matrix, `roots` solves each part's
`polynomial`, and `eigenvalues` checks the result. For the states, `profiles` uses `eigenvectors`.
`extended` gives both a wider range than floats have, and `precise` more digits.
"""
