"""Data structures that exist only for speed or size. Each says what it gains.

Each gain is against a plain alternative, switched in within one optimised build. Two exchanges in
one process, with no sockets, took short turns at a flow from `benchmarks/`, and a time is the
median ratio of their processor times. The machine had two busy cores, and two identical exchanges
differed by 3%, so a small gain is given in instructions, as counted by callgrind. Memory is the
growth of the resident set. A piece that gains under 3% on every flow is not worth keeping.
"""
