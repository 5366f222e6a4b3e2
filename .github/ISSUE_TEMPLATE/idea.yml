name: An idea
description: A measure, a test or a page of the manual that you miss.
labels: [enhancement]
body:
  - type: textarea
    id: question
    attributes:
      label: Which question do you want to answer, and with what data?
    validations:
      required: true
  - type: textarea
    id: method
    attributes:
      label: Is there a paper, or a program whose results we could compare with?
