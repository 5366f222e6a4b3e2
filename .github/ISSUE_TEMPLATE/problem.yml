name: A problem
description: A wrong number, an error, or a message that misleads.
labels: [bug]
body:
  - type: markdown
    attributes:
      value: Please attach no recordings of patients, and no tables with their names.
  - type: textarea
    id: script
    attributes:
      label: What did you run?
      description: The shortest script or command that shows it, if possible with simulated data.
      render: python
    validations:
      required: true
  - type: textarea
    id: outcome
    attributes:
      label: What did you expect, and what happened?
      description: Include the whole message, if there was one.
    validations:
      required: true
  - type: textarea
    id: versions
    attributes:
      label: Your versions
      description: The output of `python -c "import mne_fastfc; mne_fastfc.sys_info()"`.
      render: text
    validations:
      required: true
