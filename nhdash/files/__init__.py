"""Files in and out.

- `matrices` reads users' matrices. A new format to read goes in `matrices/reading.py`.
- `saved_runs` writes and reads Monte Carlo runs.
- `workbook` makes a table into XLSX. A new format to write goes beside it, and is offered by
  `Format` in `cli/output.py`.
- `writing` puts any of them on disk safely.
"""
