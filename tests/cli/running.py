"""Small inputs for the commands, and their output."""

import json

TRIANGLE = "A B 1\nA C 1\nB C 50\n"
KITE = "from,to,time,length,required\n"
KITE += "A,B,1,4,1\nB,C,2,3,1\nC,A,3,2,0\nC,D,4,1,1\nD,A,5,7,1\nC,E,6,1,1\n"


def json_lines(outcome):
    return [json.loads(line) for line in outcome.stdout.splitlines()]
