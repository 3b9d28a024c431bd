# Runs the quick checks on every change, and all of them once a week.
# UNTRIED: it has never run on GitHub.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 3 * * 1" # Monday, in the small hours
  workflow_dispatch: # a run by hand is the weekly one

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    env:
      ECGBW_CHROMIUM: /usr/bin/google-chrome # the runner's own, so that no browser test skips
      EVERYTHING: ${{ github.event_name == 'schedule' || github.event_name == 'workflow_dispatch' }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v6 # the site's equations are typeset by KaTeX
        if: env.EVERYTHING == 'true'
        with:
          node-version: 24
      - uses: actions/cache@v5 # so that PhysioNet is asked only once
        with:
          path: data/physionet
          key: recordings-${{ hashFiles('ecgbw/experiments/_records.py') }}
          restore-keys: recordings-
      - run: make .venv/installed
      - run: .venv/bin/ecgbw fetch # fails the job, where the tests on real records would skip
      - run: make lint test test-smoke
        if: env.EVERYTHING != 'true'
      - run: make test-all
        if: env.EVERYTHING == 'true'

  # The module's tests and the chapters, on the systems that most readers have.
  elsewhere:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      OPENBLAS_NUM_THREADS: "1"
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/cache@v5
        with:
          path: data/physionet
          key: recordings-${{ hashFiles('ecgbw/experiments/_records.py') }}
          restore-keys: recordings-
      - run: python -m pip install --editable ".[dev]"
      - run: python -m ecgbw fetch
      - run: python -m pytest -n 2 --dist loadscope --nbval-lax -m "not slow and not site" tests notebooks
