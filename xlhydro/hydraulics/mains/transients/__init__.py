"""Water hammer in one pipeline, by the method of characteristics."""
