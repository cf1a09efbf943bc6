"""The options of `join`."""

from multiq_cli.settings.options import Help, choice, switch
from multiq_cli.settings.outputs import NetworkOutputs, Outputs


class JoinOptions(NetworkOutputs):
    HELP = Help(
        operand="FILE...",
        summary="Build one network from two-port or one-path sweeps.\n\nEach name ends in the antenna's ports on the "
        'instrument\'s ports 1 and 2, like a_p12.s2p or a_10_11.s2p, or is given as "6,3=FILE".',
        examples=[
            "row_p12.s2p row_p13.s2p row_p23.s2p -o row.s3p",
            '"1,2=forward.s2p" "2,1=reverse.s2p" -o pair.s2p',
            "coax.s2p --symmetric -o cable.s2p",
        ],
        groups={"Missing sweeps": "--symmetric --missing"},
    )

    WRITES = ("-o FILE.sNp",)

    symmetric = switch("Complete a pair that was measured in one direction, as a cable is.")
    missing = choice(("error", "zero"), "error", "What a pair without a file is.")
    output = Outputs.output.meaning_here("Write the network to this .sNp file.")
