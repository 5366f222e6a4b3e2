"""Every sentence, table and figure of a finished study."""
