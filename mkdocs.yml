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
  - A first release decision: index.md
  - How to:
      - Get the answer in your browser: app.md
      - Check each week in a pipeline: pipeline.md
      - Decide with no prices: no-prices.md
      - Use earlier releases and severities: releases.md
      - Give working days, holidays and a plan: calendar.md
      - Get the open faults down: backlog.md
      - Split testing among components: portfolio.md
      - Move from another tool: peers.md
  - Reference:
      - input.md
      - forecasts.md
      - models.md
      - costs.md
      - report.md
      - reference.md
      - troubleshooting.md
      - glossary.md
      - systems.md
  - Evidence:
      - validation.md
      - published.md
  - API:
      - api/reading.md
      - api/models.md
      - api/prices.md
      - api/decisions.md
      - api/studies.md
      - api/errors.md
  - architecture.md
