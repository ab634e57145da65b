site_name: cachenet
site_description: A parallel simulator of cache networks
site_dir: build/site
# The pages then also open straight from the disk.
use_directory_urls: false
strict: true

theme:
  name: material
  font: false
  features: [navigation.sections, search.highlight]

extra_css: [site.css]

markdown_extensions:
  - toc: { permalink: true }
  - pymdownx.highlight
  - pymdownx.superfences

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/first-study.md
      - tutorials/sizing.md
      - tutorials/research.md
  - How-to guides:
      - how-to/installation.md
      - how-to/logs.md
      - how-to/production.md
      - how-to/growth.md
      - how-to/planning.md
      - how-to/plugins.md
      - how-to/optimum.md
      - how-to/python.md
      - how-to/clusters.md
  - Concepts:
      - concepts/overview.md
      - concepts/questions.md
      - concepts/policies.md
      - concepts/http.md
      - concepts/servers.md
      - concepts/timed.md
      - concepts/big.md
      - concepts/distance.md
      - concepts/vip.md
      - concepts/clouds.md
      - concepts/prediction.md
      - concepts/performance.md
      - concepts/architecture.md
  - Reference:
      - reference/program.md
      - reference/commands.md
      - reference/scenario.md
      - reference/keys.md
      - reference/topologies.md
      - reference/traces.md
      - reference/formats.md
      - reference/results.md
      - reference/datasets.md
      - reference/python-api.md
