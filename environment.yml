name: nhdash
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bokeh>=3.9,<3.11
  - contourpy>=1.2
  - filelock>=3.25
  - holoviews>=1.23,<2
  - linkify-it-py>=2,<3
  - markdown-it-py>=3
  - matplotlib-base>=3.9
  - mdit-py-plugins>=0.4
  - natsort>=8
  - numba>=0.62,<0.69
  - numpy>=2.1
  - openpyxl>=3.1
  - pandas>=2.2.2
  - panel>=1.9.4,<1.12
  - param>=2.4,<3
  - pillow>=10.1
  - platformdirs>=4
  - psutil>=5.9
  - python-flint>=0.8
  - rich>=13
  - scipy>=1.14
  - segno>=1.6
  - threadpoolctl>=3.5
  - typer>=0.16
  - webencodings>=0.5
  - xlsxwriter>=3.2
  - pip
  # It also brings math-core, which conda-forge lacks.
  - pip:
      - .
