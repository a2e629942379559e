"""The only code that imports GDAL: stacks, sampling, outputs and their legends."""
