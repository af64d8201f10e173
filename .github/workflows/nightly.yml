name: Nightly reproduction

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

# One night at a time, so that none misses the history of the one before.
concurrency:
  group: nightly

jobs:
  reproduce:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: pyproject.toml
      - run: python -m pip install .

      # A cache entry cannot be changed, so each night saves its own and restores the newest.
      - uses: actions/cache/restore@v4
        with:
          path: nights/history
          key: history-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: history-

      - name: Reproduce the paper
        run: gucsat reproduce all --preset nightly --time-limit 3600 --out nights

      # A night that raises the alarm fails the step above, and is the one whose report matters most.
      - name: Show the verdicts
        if: ${{ !cancelled() && hashFiles('nights/summary.md') != '' }}
        run: cat nights/summary.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/cache/save@v4
        if: ${{ !cancelled() && hashFiles('nights/summary.md') != '' }}
        with:
          path: nights/history
          key: history-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: night-${{ github.run_number }}-${{ github.run_attempt }}
          path: |
            nights
            !nights/results
