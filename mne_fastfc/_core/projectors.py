"""What a recording's projectors act on."""

import mne


def projected_in(info: mne.Info) -> set[str]:
    """Name the channels that enter any projector, whether it has been applied or not."""
    return {name for projector in info["projs"] for name in projector["data"]["col_names"]}
