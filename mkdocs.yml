site_name: bayes-srgm
site_description: When to stop testing, and what the release could cost
use_directory_urls: false
theme:
  font: false
  features: [navigation.sections, content.code.copy]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            members: false
            inherited_members: true
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
            docstring_options: { warn_missing_types: false }
nav:
  - Can we ship on the day?: index.md
  - For a test lead:
      - app.md
      - questions.md
      - input.md
      - report.md
      - pipeline.md
  - For a statistician:
      - method.md
      - forecasts.md
      - models.md
      - costs.md
      - own-parts.md
      - published.md
  - For both:
      - validation.md
      - reference.md
  - API:
      - api/reading.md
      - api/models.md
      - api/prices.md
      - api/decisions.md
      - api/studies.md
      - api/errors.md
  - architecture.md
