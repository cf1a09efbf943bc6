"""`multiq explore`: from the designs of a study to the next one.

`trial.py` judges one design, `study.py` ranks them, and `prediction.py` goes between them. The mathematics is in
`space.py`, `weights.py`, `alignment.py`, `blend.py` and `search.py`.
"""
