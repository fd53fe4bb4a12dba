"""The host controller as the benches and the sign-off tools need it: its ports, its model and its traffic."""

from dataclasses import dataclass

from backlit_model.mic2844a.controller import OFF_BIT, ControllerModel
from backlit_model.waveform import SECOND, US
from backlit_sim.simulation.cores import Core


@dataclass(frozen=True)
class HostCore(Core):
    """Another core has these from its chip. The controller is no chip."""

    name: str = "mic2844a_host"

    inputs = ControllerModel.inputs
    outputs = watched = ControllerModel.outputs

    def model(self):
        return ControllerModel(self.clock_hz)


def host_traffic(random, clock_hz):
    """Endless (picoseconds, input word) pairs: commands, noise and resets, none of which heeds `ready`."""
    clock = SECOND // clock_hz

    def word(**inputs):
        payload = random.randrange(OFF_BIT) | (OFF_BIT if random.random() < 0.15 else 0)
        return HostCore.inputs.pack(command__payload=payload, **inputs)

    def noise():
        return [(clock, word(command__valid=random.getrandbits(1))) for _ in range(random.randint(1, 20))]

    def held_command():
        return [(random.randint(clock, 100 * US), word(command__valid=1))]

    def reset():
        return [(clock * random.randint(1, 3), word(rst=1, command__valid=random.getrandbits(1)))]

    while True:
        [kind] = random.choices([noise, held_command, reset], weights=[25, 5, 1])
        yield from kind()
        yield random.randint(clock, 600 * US), word()
