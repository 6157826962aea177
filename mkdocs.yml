site_name: exactorth
site_description: One-sided multivariate tests, in exact fractions or to any number of digits
strict: true
use_directory_urls: false
exclude_docs: |
  hooks.py
  __pycache__/

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [site.css]

nav:
  - Overview: index.md
  - Getting started:
      - tutorial.md
      - which-test.md
      - other-packages.md
  - Using it:
      - input.md
      - python.md
      - r.md
      - command-line.md
  - Topics:
      - endpoints.md
      - arms.md
      - models.md
      - goric.md
      - variance-components.md
      - power.md
      - weights.md
      - probabilities.md
      - tables.md
  - Trusting it:
      - methods.md
      - proofs.md
      - papers.md
      - limits.md
      - benchmarks.md
  - API reference:
      - reference/tests.md
      - reference/laws.md
      - reference/power.md
      - reference/tables.md
      - reference/other.md
  - Looking things up:
      - glossary.md
      - bibliography.md
      - architecture.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

hooks: [docs/hooks.py]

markdown_extensions:
  - def_list
  - tables
  - toc: {permalink: true}
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            extensions: ["docs/hooks.py:RunningDocstrings"]
            filters: ["!^_"]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
