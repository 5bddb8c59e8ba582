"""The benchmark (`cargo xtask bench`), and the comparison of defaults (`python -m bench.defaults`)."""
