"""Finding files, and reading YAML and XML as people save them."""
