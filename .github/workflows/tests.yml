name: tests

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

# One run at a time on a branch, so that an older site is not published over a newer one.
concurrency:
  group: tests-${{ github.ref }}

jobs:
  everything:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # the releases are read from the history
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: bash .ci/run # it builds the site, and tries its pages and lessons in Chromium
      - if: github.ref == 'refs/heads/main'
        uses: actions/upload-pages-artifact@v5
        with:
          path: build/site
          include-hidden-files: true

  as-a-student:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # the releases are read from the history
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python start.py test

  oldest-dependencies:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # the releases are read from the history
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: >
          python -m pip install -e ".[test]" numpy==2.0.2 scipy==1.14.1 matplotlib==3.8.4
          pandas==2.2.3 ipywidgets==7.7.1 "jupyterlab_widgets<2"
      - run: python -m pytest -n 2

  newest-dependencies:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # the releases are read from the history
      - uses: actions/setup-python@v6
        with:
          python-version: "3.x"
      - run: python -m pip install --upgrade -e ".[test]"
      - run: python -m pytest -n 2

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'schedule'
    needs: [everything, as-a-student, oldest-dependencies]
    permissions:
      pages: write
      id-token: write
    uses: ./.github/workflows/pages.yml
