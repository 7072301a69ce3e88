"""From files, folders, archives and pasted text to grids of cells, whatever the cells mean."""
