"""Which cells does a file hold, whatever they mean?

`sources` opens files, folders, archives and pasted text, each as a `grid`. `numbers` reads figures.
"""
