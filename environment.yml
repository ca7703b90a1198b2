# For conda users, in a clone of this repository:
#
#     conda env create --file environment.yml
#     conda activate madmoments
#     snakemake --cores 2
#
# Conda supplies Python, and pip supplies the same pinned versions that ./reproduce installs.
name: madmoments
channels: [conda-forge, nodefaults]
dependencies:
  # For a newer Python, Snakemake's dependency `immutables` has no wheel and needs a compiler.
  - python>=3.11,<3.14
  - pip
  - pip:
      - --constraint requirements.lock
      - --editable .
