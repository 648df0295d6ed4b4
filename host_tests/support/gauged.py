"""Rigs whose charge comes from the gauge."""

from .daly import Daly
from .files import use_variant
from .rig import Rig

# At rest, by the published curve of the LG M50.
VOLTS = {50: 17 * 3.751, 70: 17 * 3.948}


class Gauge(Rig):
    def __init__(self, flash, pack_v, variant="gauge"):
        use_variant(flash, variant)
        super().__init__(flash, pack_v=pack_v)
        self.ride()

    def set_volts(self, pack_v):
        self.board.volts[self.config["source"]["gauge"]["pin"]] = pack_v / 31


# The default curve's cell at 40, 50 and 80 %. A ride ends a few points above its 0.
LOW_MV, HALF_MV, HIGH_MV = 3622, 3694, 3981
_SAG_MV_PER_A = 11


class Pack(Daly):
    """18 cells of 10 Ah, whose BMS says 77 % whatever they hold."""

    def __init__(self, cell_mv=HALF_MV, weakest_mv=None):
        super().__init__()
        self.set(cell_mv, 0, weakest_mv)

    def set(self, cell_mv, current_a=0, weakest_mv=None):
        rest_mv = [cell_mv] * 17 + [weakest_mv or cell_mv]
        self.cells_mv = [each + _SAG_MV_PER_A * current_a for each in rest_mv]
        self.voltage, self.current = round(sum(self.cells_mv) / 100), 10 * current_a


class Gauged(Rig):
    """Any divider reads the pack's voltage times `divider_error`."""

    def __init__(self, flash, pack, variant="daly, charge", divider_error=1, is_heard=True):
        self.cells, self.divider_error = pack, divider_error

        def before_boot(_):
            self.is_linked = is_heard
            self.follow()

        use_variant(flash, variant)
        super().__init__(flash, wired=pack, before_boot=before_boot)
        self.ride()

    def follow(self):
        self.board.volts[26] = self.cells.voltage / 10 * self.divider_error / 31

    def percentages(self, seconds):
        """All that the bike is told in that time."""
        first = len(self.bike.polls)
        self.run(seconds * 1000)
        return [poll.status and poll.status.soc_pct for poll in self.bike.polls[first:-1]]

    def estimator(self):
        return self.bms._app.gauge.memory.estimator

    def samples(self):
        """Gathers what the estimator is given from now on."""
        samples, turns = [], self.estimator().turns
        self.estimator().turns = lambda *sample: samples.append(sample) or turns(*sample)
        return samples
