"""What has the user described?

`model.Study` holds the `parts`. `checking` words what is refused and `warnings` what may mislead.
`editing` changes a study, and `storage` keeps it.
"""
