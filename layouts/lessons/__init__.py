"""The lessons, one to a file. `index` lists them in order."""
