"""Beyond the paper: an empirical Bayes factor model, X = ZB′ + E, whose noise is learnt.

`cells` holds the table and cleans it, `sweep` improves a model once, and `search` adds components.
"""
