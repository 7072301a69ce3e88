"""What did a run find? `cases.Results` holds it, under the keys of `measures`."""
