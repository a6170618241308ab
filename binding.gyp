# Left out of the package, because Yarn and npm build any package that has a file of this name.
{'includes': ['binding.gypi']}
