// The clock loop round a CXXRTL design. ports.h is generated, and packs the design's ports into words.
#include <cstddef>
#include <cstdint>

#include "design.cc"
#include "ports.h"

static inline void settle(Design &design) {
	bool converged;
	do converged = design.eval();
	while (design.commit() && !converged);
}

extern "C" {

Design *create() { return new Design; }

void destroy(Design *design) { delete design; }

// With everything inlined, the compiler drops what each of the three passes does not need.
__attribute__((flatten)) void run(Design *__restrict state, const uint32_t *__restrict inputs,
                                  uint32_t *__restrict outputs, size_t clocks) {
	Design &design = *state;
	for (size_t clock = 0; clock < clocks; clock++) {
		set_inputs(design, inputs[clock]);
		design.p_clk.set(false);
		settle(design);
		design.p_clk.set(true);
		settle(design);
		settle(design); // logic behind the registers sees their new values only now
		outputs[clock] = get_outputs(design);
	}
}
}
