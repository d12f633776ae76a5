"""All that exists only for the programs and chapters of earlier releases. Nothing new uses it.

`names` forwards their module names, `additions` gives today's modules back what those chapters
call, and `headline` is a whole module of theirs. `tests/released` holds each release to this.
"""
