"""Who is who, and the model."""
