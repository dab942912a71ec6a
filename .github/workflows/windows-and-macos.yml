# Tests Switchyard and builds the application on Windows and macOS. .ci/run does that for Linux.
name: Windows and macOS

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    name: Tests on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      # The launcher installs what it needs, as it does for a user.
      - name: Everyday tests
        run: python launch.py test
      - name: Slow tests
        if: ${{ !cancelled() }}
        run: python launch.py test -m slow --durations 20

  build:
    name: Application for ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: windows-latest
            application: dist/Switchyard
            pack: 7z a Switchyard.zip ./dist/Switchyard
          - os: macos-latest
            application: dist/Switchyard.app
            # The application's links and permissions would not survive an upload as loose files.
            pack: ditto -c -k --keepParent dist/Switchyard.app Switchyard.zip
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Install
        run: python -m pip install --constraint constraints.txt --editable ".[installer]"
      - name: Build
        run: python -m PyInstaller --noconfirm --log-level WARN build_installer.spec
      - name: Use it as a planner would
        run: python .ci/check_frozen.py ${{ matrix.application }}
      - name: Pack
        run: ${{ matrix.pack }}
      - uses: actions/upload-artifact@v4
        with:
          name: Switchyard-${{ runner.os }}
          path: Switchyard.zip
          if-no-files-found: error
