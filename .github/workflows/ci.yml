name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    # The tests drive Debian's builds of Chromium, Kannel and PgBouncer.
    container:
      image: node:20-bookworm
      # Without an init, a server that a test has killed would stay among the processes.
      options: --init
    steps:
      - uses: actions/checkout@v4
        with:
          # The upgrade tests build earlier releases from the history.
          fetch-depth: 0
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
