"""The `trapezia` command. The plugin never imports it, and only cluster.py imports Dask."""
