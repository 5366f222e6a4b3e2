"""The report. It loops over the steps and the levels, and names none of them."""
