name: nhdash
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bokeh>=3.9,<3.11
  - contourpy>=1.2
  - holoviews>=1.23,<2
  - markdown-it-py>=3
  - matplotlib-base>=3.9
  - numba>=0.62,<0.69
  - numpy>=2.1
  - openpyxl>=3.1
  - pandas>=2.2.2
  - panel>=1.9.4,<1.12
  - param>=2.4,<3
  - platformdirs>=4
  - psutil>=5.9
  - python-flint>=0.8
  - rich>=13
  - scipy>=1.14
  - segno>=1.6
  - threadpoolctl>=3.5
  - typer>=0.16
  - xlsxwriter>=3.2
  - pip
  - pip:
      - .
