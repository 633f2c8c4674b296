"""Users' files: matrices in, saved runs, workbooks out, and writing safely."""
