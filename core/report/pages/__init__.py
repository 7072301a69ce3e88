"""What does the report say? `contents` lists its pages, about the `inputs` and about a `run`."""
