"""Speed, memory and accuracy beside other tools. Run them with benchmarks/run."""
