// The clock loop round a CXXRTL design.
#include <cstddef>
#include <cstdint>

#include "design.cc"

using Design = cxxrtl_design::p_top;

// Evaluates the logic with no clock edge, and says whether one pass was enough.
static bool settle(Design &design) {
	design.prev_p_clk = design.p_clk;
	bool converged;
	do converged = design.eval();
	while (design.commit() && !converged);
	return converged;
}

#ifdef _WIN32
#define EXPORTED extern "C" __declspec(dllexport)
#else
#define EXPORTED extern "C" __attribute__((visibility("default")))
#endif

EXPORTED Design *create() { return new Design; }

EXPORTED void destroy(Design *design) { delete design; }

// A clock takes one pass instead of CXXRTL's usual two or more. The falling edge does nothing, and the
// pass for one rising edge also works out the outputs that the edge before it left.
EXPORTED void run(Design *state, const uint32_t *inputs, uint32_t *outputs, size_t clocks) {
	Design &design = *state;
	design.p_clk.set(true);
	const bool needs_settling = !settle(design);
	for (size_t clock = 0; clock < clocks; clock++) {
		design.p_inputs.set(inputs[clock]);
		if (needs_settling) settle(design);
		design.prev_p_clk.set(false);
		design.Design::eval();
		if (clock) outputs[clock - 1] = ~design.p_inverted.get<uint32_t>();
		design.Design::commit();
	}
	settle(design);
	if (clocks) outputs[clocks - 1] = ~design.p_inverted.get<uint32_t>();
}
