"""Which of several copies of a recording is used."""

import pandas as pd
from studies import heard, write


def test_a_copy_that_the_table_lacks_does_not_displace_the_one_that_it_has(source, out):
    table = pd.DataFrame({"file": [f"s{n}.fif" for n in range(6)], "group": list("ababab")})
    for seed, name in enumerate(table.file):
        write(source / name, seed)
    write(source / "backup.fif", 2)
    summary, _ = heard(source, out, table=table, formula="group")
    assert summary.skipped.path.tolist() == ["backup.fif"]
    assert set(summary.groups.n) == {3}
