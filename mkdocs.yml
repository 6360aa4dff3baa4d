# The manual as a site: tools/manual builds it into build/manual.
site_name: Khamsin
site_dir: build/manual
use_directory_urls: false  # so that the pages also open from a folder, though the search needs a server
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, search.highlight]
plugins: [search]
markdown_extensions: [tables, fenced_code, "l2m4m:LaTeX2MathMLExtension", {toc: {permalink: true}}]
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
nav:
  - index.md
  - Getting started: [install.md, tutorial.md, conventions.md]
  - Guides: [resolution.md, blade.md, internal-flows.md, studies.md, dust.md, wear.md, moving.md, end-walls.md,
      warps.md, turbulence.md, cluster.md]
  - Reference: [case-file.md, input-files.md, output.md, python.md]
  - Theory and evidence: [method.md, models.md, validation.md, performance.md, bibliography.md]
  - Development: [architecture.md]
