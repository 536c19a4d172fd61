name: Checks

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run
      - run: python installer/lowest.py --numprocesses=2

  windows:
    runs-on: windows-latest
    timeout-minutes: 40
    env:
      QT_QPA_FONTDIR: C:\Windows\Fonts # off screen, Qt finds no fonts by itself
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python installer/start.py --test
      # Without Qt, the step above would leave the window's tests out and still pass.
      - run: .venv\Scripts\python -c "import PySide6.QtWidgets"
