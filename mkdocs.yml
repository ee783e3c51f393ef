site_name: mcmhd
site_dir: build/site
strict: true
use_directory_urls: false
hooks: [scripts/lib/site_pages.py]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Start:
      - Tutorial: tutorial.md
      - showcases.md
      - python.md
      - building.md
  - Cases:
      - case-file.md
      - observables.md
      - boundaries.md
      - open-boundaries.md
      - stretched-meshes.md
      - ideal-gas.md
      - turbulence.md
      - units.md
  - Statistics:
      - accuracy.md
      - sampling.md
      - chaos.md
      - outputs.md
      - studies.md
  - Running:
      - commands.md
      - Long runs: checkpoints.md
      - reports.md
      - result-file.md
      - serving.md
      - library.md
  - Numerics:
      - method.md
      - high-order.md
      - shock-capturing.md
      - time-steps.md
      - solver.md
      - stiff-steps.md
  - Evidence:
      - verification.md
      - paper.md
      - performance.md
      - gpus.md
  - Contributors:
      - contributing.md
      - architecture.md
      - kernels.md
