"""The paper as pure functions on arrays.

Time runs as e^{+iωt}. Frequencies are in units of f₀, so a prime is ω₀·d/dω. The last axis of an
array is the port; any axes before it broadcast, so one call serves a sweep or a set of feeds.
"""
