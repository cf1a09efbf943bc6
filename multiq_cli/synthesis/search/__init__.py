"""The search for the parts of any board. Plain ladders for one state have the quicker search in `ladders/`.

It only searches. Every reported figure comes from the solve in `circuit/`, and a test holds the two together.

Impedances are in units of the generators' R₀, and a cost is −ln η. The axes of the arrays are

    B  the trials that are evaluated at once      S  the sites, each of which takes one part
    M  the points: frequencies of a state in a mode      P  the ports
    D  the drives      O  the outputs: the cost of each drive, and then each coupling that is limited
"""
