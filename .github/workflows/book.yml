# Tests every change, and publishes the default branch's book.
# Once, in the repository's settings: Pages > Source > GitHub Actions.
name: Test and publish

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      BOOK_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
      BOOK_BRANCH: ${{ github.event.repository.default_branch }}
      CVRP_DATA: ${{ github.workspace }}/.cvrplib
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      # Their host limits anonymous downloads, so the benchmark files come as a checkout.
      - uses: actions/checkout@v7
        with:
          repository: vidalt/CVRPLIB
          ref: 34985dd200238b69b8eb18abb8e4b0f6fd8b9257
          path: .cvrplib
      - name: Rerun the first seed on the paper's instances, and publish nothing without that
        run: make rerun STRICT=1
      - name: Test, and build the book
        run: bash .ci/run
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  # The README's two commands. Publishing does not wait for these.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    env:
      CVRP_DATA: ${{ github.workspace }}/.cvrplib
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - uses: actions/checkout@v7
        with:
          repository: vidalt/CVRPLIB
          ref: 34985dd200238b69b8eb18abb8e4b0f6fd8b9257
          path: .cvrplib
      - run: python make.py STRICT=1
      - run: python make.py test

  publish:
    if: github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
