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
  - Make a table:
      - tables.md
      - Functions: reference/table.md
  - Verify a number:
      - probabilities.md
      - weights.md
      - methods.md
      - proofs.md
      - papers.md
      - Functions: reference/number.md
  - Run a test:
      - which-test.md
      - tutorial.md
      - endpoints.md
      - arms.md
      - models.md
      - goric.md
      - variance-components.md
      - Functions: reference/test.md
  - Plan a study:
      - power.md
      - Functions: reference/study.md
  - Your language:
      - r.md
      - python.md
      - command-line.md
      - input.md
      - other-packages.md
  - Looking things up:
      - limits.md
      - benchmarks.md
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
