"""What has the user described?

`model.Study` holds the `parts`. `checking` words what is refused and `warnings` what may mislead.
`new_fund` proposes a study, `editing` changes one, and `storage` keeps it.
"""
