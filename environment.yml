# For conda users: conda env create -f environment.yml
# Conda supplies Python; pip supplies the same pinned versions as ./reproduce.
name: madmoments
channels: [conda-forge, nodefaults]
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --constraint requirements.lock
      - --editable .
