"""One module per command, each with `add_arguments(parser)` and `main(arguments) -> status`."""

#: The last line of each command's `--help`.
EXAMPLES = {
    "check": "backlit check aw9364 example:pulse_counter_tour --expect 13,5,off,16",
    "run": "backlit run mic2844a example:mic2844a_tour --vcd waves.vcd",
    "plan": "backlit plan mic2844a --from 39 --to 25%",
    "export": "backlit export mic2844a --clock 25MHz -o mic2844a.v",
    "build": "backlit build icebreaker -o icebreaker.bin",
    "flash": "backlit flash icebreaker.bin",
    "board": "backlit board --sim level 12 state",
}
