name: test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    runs-on: ubuntu-latest
    # Debian, since .ci/run installs Debian's packages: Ubuntu has Chromium only as a snap.
    container:
      image: python:${{ matrix.python }}-bookworm
      options: --init --shm-size=1g
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v6
      - name: The README's commands, after lint and with every program that a test needs
        run: bash .ci/run
      - name: The same at each dependency's lowest version
        run: make test-lowest

  windows:
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    runs-on: windows-latest
    timeout-minutes: 120
    env:
      PY_PYTHON: ${{ matrix.python }}  # which Python `py` starts
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: The README's commands
        shell: pwsh
        run: |
          # Otherwise only the last command's exit code would count.
          $PSNativeCommandUseErrorActionPreference = $true
          # With CI set, a test fails rather than skips for want of one of Debian's programs.
          Remove-Item Env:CI
          py -m venv .venv
          .venv\Scripts\activate
          pip install ".[test]"
          jtmprog program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0001
          python -m pytest -n auto
