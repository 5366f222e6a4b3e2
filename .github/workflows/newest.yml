name: Newest MNE

# Tells early of a change in MNE or mne-connectivity that would break us.
on:
  schedule:
    - cron: "0 5 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install -e ".[test]"
      - name: Install their development versions, beyond our upper limit
        run: >-
          python -m pip install --upgrade
          git+https://github.com/mne-tools/mne-python
          git+https://github.com/mne-tools/mne-connectivity
      - run: python -c "import mne_fastfc; mne_fastfc.sys_info()"
      - run: python -m pytest -q -n auto
