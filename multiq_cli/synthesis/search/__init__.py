"""The one search for the parts of any board, from a plain ladder on one port to an array or a switch.

It only searches. Every reported figure comes from `core/solve.py`, and a test holds the fast path to that.

Each question is answered in one place:

    What is asked?       `points`: the cases at a list of points, each with its own antenna, mode and demand.
    What may be chosen?  `sites`: the layout as sites for parts, and `Trials` that fill them. `kinds` has the parts.
    What comes out?      `fast_path`: the outputs and slopes of many trials at once, through the `branches`.
                         `alike` gives the same without a solve, where all ports have the same parts, and
                         `drawn` gives it on the many boards that fit the measurements of `retune`.
    How good is that?    `judge` picks the entries that count from the outputs, and one of the `goals` makes a merit.
    Where to look?       `exploring` or, for an array, `many_ports` find optima by the descent of `minimax`.
                         `buying` moves them to a stock, and `search` takes these steps for 0, 1, 2 … parts.

Those that look see costs and merits only through a `Judge`, so a new demand leaves them alone:

- A further feed or beam on one circuit is a further drive: a column of `Points.feeds`, and a row of `Points.passing`.
  All drives share one inverse. They are waves, since only a single drive can be given by its voltages.
- A further antenna, such as a state or a drawn board, is a further case with points of its own.
  `Unlucky` takes its quantile over equal groups of entries, which are the `builds`.
- A level for a band is an `offset` of that band's entries in the judge, as the level of a stop band is.
- The same ladder on all ports is one site for each rung, whose part goes on every port. Its optima also start the
  search of an array with ladders of their own.

Impedances are in units of the generators' R₀, and a cost is −ln η. The axes of the arrays are

    B  the trials that are evaluated at once      S  the sites, each of which takes one part
    M  the points: frequencies of a state in a mode      P  the ports
    D  the drives      O  the outputs: the cost of each drive, and then each coupling that is limited
"""
