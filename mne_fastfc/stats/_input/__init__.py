"""Who and what is tested: groups, the matching of people, and design tables."""
