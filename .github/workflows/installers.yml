name: Installers

on:
  push:
    branches: [main]
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, ubuntu-22.04]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --no-progress --yes
      - name: Install NSIS and Qt's system libraries
        if: runner.os == 'Linux'
        run: >-
          sudo apt-get update && sudo apt-get install --yes nsis shared-mime-info libegl1 libgl1
          libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-render-util0
          libxcb-shape0 libxkbcommon-x11-0
      - name: Build
        run: python installer/build.py
      - name: Install, self-test, plan, simulate and uninstall
        run: python installer/verify.py
      - uses: actions/upload-artifact@v4
        with:
          name: lotwise-${{ runner.os }}
          path: |
            dist/*-setup.exe
            dist/*-linux-*.tar.gz
            dist/*.whl
          if-no-files-found: error
