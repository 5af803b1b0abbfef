site_name: layercover
use_directory_urls: false
strict: true
hooks: [docs/site_tools/hooks.py]
exclude_docs: site_tools/

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            filters: ["!^_"]
            docstring_options: {warn_missing_types: false}

nav:
  - Overview: index.md
  - Learning: [tutorial.md, notebooks.md]
  - How to:
      - discovery.md
      - distance.md
      - simulation.md
      - accuracy.md
      - gaps.md
      - circuits.md
      - streaming.md
      - stabiliser-codes.md
      - extraction.md
      - ranking.md
      - reporting.md
      - floors.md
      - plug-ins.md
      - c-decoder.md
      - hardware.md
      - fpga.md
  - Explanation: [search.md, decoder.md, split-decoder.md, paper.md, benchmarks.md]
  - Reference:
      - commands.md
      - json.md
      - python.md
      - api/codes.md
      - api/layering.md
      - api/decoders.md
      - formats.md
      - saved-files.md
      - limits.md
      - glossary.md
      - code-map.md
