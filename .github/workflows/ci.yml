name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  # Every check, with ARM, musl and Windows under emulation. Then the prebuilds that are cross-built.
  cross:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: bash .ci/run
      - run: npm run prebuilds
      - uses: actions/upload-artifact@v6
        with:
          name: prebuilds-cross
          path: prebuilds
          if-no-files-found: error

  # The prebuilds that need their own systems, by Apple clang and MSVC.
  own-system:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, macos-15-intel, windows-11-arm]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - run: npm run prepare
      - uses: actions/upload-artifact@v6
        with:
          name: prebuilds-${{ matrix.os }}
          path: prebuilds
          if-no-files-found: error

  # Each prebuild on a real machine. Nothing is compiled here but TypeScript.
  conformance:
    needs: [cross, own-system]
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, windows-2025, windows-11-arm, macos-15, macos-15-intel]
        node: [20, 22, 24, 26]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: ${{ matrix.node }}
      - uses: actions/download-artifact@v7
        with:
          pattern: prebuilds-*
          merge-multiple: true
          path: prebuilds
      - run: npm ci --ignore-scripts && npm run compile
      - run: node test/support/programs/conformance.js passed.json
      - run: bash .ci/check-codecs ${{ runner.arch }} passed.json
      - run: bash .ci/summarise-speed ${{ matrix.os }}-node${{ matrix.node }} node
      - uses: actions/upload-artifact@v6
        with:
          name: results-${{ matrix.os }}-node${{ matrix.node }}
          path: results
          if-no-files-found: error

  # The same for musl and ARMv7. JavaScript actions do not run in these images.
  conformance-in-containers:
    needs: cross
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, cpu: X64, platform: linux/amd64, image: 'node:22-alpine' }
          - { os: ubuntu-24.04-arm, cpu: ARM64, platform: linux/arm64, image: 'node:22-alpine' }
          - {
              os: ubuntu-24.04-arm,
              cpu: ARM,
              platform: linux/arm/v7,
              image: 'node:22-bookworm-slim',
            }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - uses: actions/download-artifact@v7
        with:
          name: prebuilds-cross
          path: prebuilds
      - run: npm ci --ignore-scripts && npm run compile
      - run: >-
          docker run --rm --platform ${{ matrix.platform }} -v "$PWD:/sextet" -w /sextet
          ${{ matrix.image }} node test/support/programs/conformance.js passed.json
      - run: bash .ci/check-codecs ${{ matrix.cpu }} passed.json
      - run: >-
          bash .ci/summarise-speed container-${{ matrix.cpu }}-node22
          docker run --rm --platform ${{ matrix.platform }} -v "$PWD:/sextet" -w /sextet
          ${{ matrix.image }} node
      - uses: actions/upload-artifact@v6
        with:
          name: results-container-${{ matrix.cpu }}
          path: results
          if-no-files-found: error

  # `sextet --rebuild` by MSVC, on the Node whose build options have tripped it up.
  from-source:
    runs-on: windows-2025
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 26
      - run: npm run build
      - run: node test/support/programs/conformance.js passed.json
      - run: bash .ci/check-codecs ${{ runner.arch }} passed.json
      - run: bash .ci/summarise-speed windows-2025-msvc-node26 node
      - uses: actions/upload-artifact@v6
        with:
          name: results-from-source
          path: results
          if-no-files-found: error

  # The runners' speeds side by side, even if one of them failed.
  compare:
    needs: [conformance, conformance-in-containers, from-source]
    if: ${{ !cancelled() }}
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - uses: actions/download-artifact@v7
        with:
          pattern: results-*
          merge-multiple: true
          path: results
      - run: npm ci --ignore-scripts && npm run compile
      - run: node dist/cli.cjs --compare --markdown results/*.json >> "$GITHUB_STEP_SUMMARY"
