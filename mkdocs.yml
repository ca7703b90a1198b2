# The manual as a web site. `./manual` builds it, and `./manual serve` shows it.
site_name: madmoments
site_description: MAD and MedAD moments, and a reproduction of Elamir's simulation study
use_directory_urls: false # so that the pages also open straight from the disk

nav:
  - Start:
      - Home: index.md # README.md
      - The idea: idea.md
      - Glossary: glossary.md
  - Guides:
      - Regenerate the paper: regenerate.md
      - Check it as a reviewer: review.md
      - Extend it by config: extend.md
      - Analyse a file: tutorial.md
      - Try a new estimator: repository/examples/new-estimator.ipynb.md # made by the hook
  - Results:
      - Findings: findings.md
      - Differences from the paper: differences.md
      - Benchmarks: benchmarks.md
  - Look-up:
      - Data files: files.md
      - Fits: fits.md
      - Return levels: return-levels.md
      - Intervals and notes of a fit: fit-intervals.md
      - Python: python.md
      - API reference: api.md
      - Study configs: studies.md
      - Your own functions: plugins.md
      - Outputs: outputs.md
      - Verifying a run: verify.md
      - Clusters: cluster.md
      - Theory: theory.md
  - Development: development.md

# A broken link or anchor fails the build, and so does a page that the list above leaves out.
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks: [scripts/manual_pages.py]
watch: [README.md, src]

theme:
  name: material
  font: false # web fonts would come from another host
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [manual.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # Anchors keep their Greek letters, as they do on a code host.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_overloads: false
            show_root_heading: true
            show_source: false
            line_length: 80
