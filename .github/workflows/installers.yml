name: Installers

on:
  workflow_dispatch:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: npm run installer
        env:
          CSC_IDENTITY_AUTO_DISCOVERY: 'false'
      - if: runner.os == 'Linux'
        # Ubuntu keeps Chromium's sandbox from programs that it has no profile for.
        run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0 && xvfb-run -a node scripts/smoke.js
      - if: runner.os != 'Linux'
        run: node scripts/smoke.js
      - uses: actions/upload-artifact@v4
        with:
          name: yagura-${{ runner.os }}
          if-no-files-found: error
          path: |
            release/out/*.exe
            release/out/*.dmg
            release/out/*.AppImage
