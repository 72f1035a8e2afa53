site_name: epiweave
site_dir: build/site
strict: true
use_directory_urls: false
hooks: [scripts/document_site.py]
theme:
  name: readthedocs
  sticky_navigation: false # It would scroll the search box away.
  highlightjs: false # It would be fetched from the internet.
extra_css: [site.css]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Tutorials: [tutorials/first-list.md, tutorials/monday.md, tutorials/paper.md, tutorials/python.md]
  - How-to guides:
      - how-to/install.md
      - how-to/own-files.md
      - how-to/diseases.md
      - how-to/campaign.md
      - how-to/ages.md
      - how-to/refresh.md
      - how-to/audit.md
      - how-to/small-counts.md
      - how-to/wording.md
      - how-to/cluster.md
      - how-to/own-rule.md
      - how-to/hhh4.md
  - Methods and evidence:
      - methods/signals.md
      - methods/recommendation.md
      - methods/campaigns.md
      - methods/forecast.md
      - methods/nowcast.md
      - methods/model.md
      - methods/network.md
      - methods/national.md
      - methods/simulation.md
      - methods/fair-test.md
      - methods/validation.md
      - methods/papers.md
      - benchmarks.md
  - Reference:
      - reference/commands.md
      - reference/study.md
      - reference/python.md
      - reference/inputs.md
      - reference/results.md
      - reference/columns.md
      - reference/report.md
      - reference/glossary.md
      - reference/references.md
      - reference/data.md
      - reference/architecture.md
