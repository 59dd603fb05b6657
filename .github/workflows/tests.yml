name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
  # Monthly, to catch a new release of a dependency before a class does. GitHub switches a schedule
  # off after 60 days without a commit: switch it on again under Actions before each term.
  schedule:
    - cron: "17 4 1 * *"

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}, ${{ matrix.versions }} packages
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.x"] # the oldest and the newest
        versions: [newest]
        include:
          - { os: ubuntu-latest, python: "3.11", versions: oldest }
          - { os: ubuntu-latest, python: "3.12", versions: pinned } # as students get
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: .ci/run
        env:
          VERSIONS: ${{ matrix.versions }}
