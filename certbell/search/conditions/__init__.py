"""The largest value of one Bell expression, given conditions on others. `conditional_search.py` steers the rest."""
