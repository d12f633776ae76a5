# Build with `make book`. Set BOOK_REPOSITORY to the repository's address for source links and
# launch buttons, and BOOK_PYODIDE to a copy of Pyodide (see cvrp/book/extension.py).
title: Harmony Search for Vehicle Routing
author: the cvrp-harmony contributors
copyright: "2026-2027"
exclude_patterns: [".*", dist, runs, notebooks/templates]

repository:
  url: ""

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

execute:
  exclude_patterns: [notebooks/instances/*]  # Committed with their outputs.
  timeout: 300  # The first cell to call an algorithm may have to compile it.

latex:
  use_jupyterbook_latex: false  # It would number the figures.

bibtex_bibfiles: [references.bib]

sphinx:
  recursive_update: true
  config:
    # Jupyter Book's own list, less sphinx_thebe, whose script fails in every page's console.
    extensions:
      - cvrp.book.exhibits
      - cvrp.book.extension
      - jupyter_book
      - myst_nb
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
    include_patterns: ["notebooks/**"]
    language: en
    # Inline execution keeps the kernel alive, so that {eval} can put computed numbers in prose.
    nb_execution_mode: inline
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_eval_name_regex: ".+"
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    mathjax_path: mathjax/tex-chtml.js
    mathjax3_config:
      options: {enableMenu: false}
    bibtex_cite_id: "{key}"
    html_search_scorer: _static/search-order.js
    bibtex_default_style: surname-first  # See cvrp/book/extension.py.
    # The paper has its own Fig. 1 to 5, and ours must not be mistaken for them.
    numfig: false
    html_favicon: _static/favicon.svg
    html_context: {default_mode: auto}
    html_show_copyright: false
    html_theme_options:
      navbar_persistent: []  # The sidebar already has a search field.
      navigation_with_keys: false
      use_fullscreen_button: false
