// Plays a regression on many mutants at once. Each net is a vector, with one bit, or lane, for each mutant.
// Lane 0 has the core with no fault.

#include <cstddef>
#include <cstdint>

typedef uint64_t Lanes __attribute__((vector_size(16), aligned(1)));

// The lanes in which a pin is stuck at 0, and then those in which it is inverted. Both make it stuck at 1.
struct Fault {
  Lanes cleared, inverted;
  Lanes on(Lanes pin) const { return (pin & ~cleared) ^ inverted; }
};

static Lanes in_every_lane(uint64_t word, int bit) {
  uint64_t ones = -uint64_t(word >> bit & 1);
  return Lanes{ones, ones};
}

// `expected` has the outputs after each edge. A lane of `caught` is set if they ever differ there.
// `strayed` has a vector for each flip-flop, with the lanes in which it was ever other than in lane 0.
extern "C" void run(const Fault *faults, const uint32_t *inputs, const uint32_t *expected, size_t clocks,
                    Lanes *caught, Lanes *strayed) {
  const Lanes net_0 = {}, net_1 = ~net_0;
  Lanes differed = *caught;
#include "power_on.inc"
  for (size_t clock = 0; clock < clocks && ~(differed[0] & differed[1]); clock++) {
#include "logic.inc"
    if (clock > 0) {  // The outputs depend on registers alone, so they still show the last edge.
#include "compare.inc"
    }
#include "edge.inc"
  }
  *caught = differed;
}
