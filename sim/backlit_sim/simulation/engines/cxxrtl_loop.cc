// The clock loop round a CXXRTL design.
#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>

#include "design.cc"
#include "facts.h" // IS_SMALL; and REGISTERS(X) and PROBES(X), which apply X to the name of each

using Design = cxxrtl_design::p_top;

#define DECLARE(name) decltype(Design::name) name;
#define REMEMBER(name) at_start.name.curr = design.name.curr;
#define READ(name) *probed++ = ~design->name.get<uint32_t>();
#define PLUS_SIZE(name) + sizeof(Design::name)
#define AND_IS_AS_AT_START(name) && design.name.curr == at_start.name.curr

// These change no result. They let the compiler take a local design apart and drop the second half of each
// register, which doubles the speed of a small one. A large one would only take twice as long to compile.
#if IS_SMALL
#define FLATTENED __attribute__((flatten))
#define HOLD(name) design.name.next = design.name.curr;
#define LOAD(name) design.name.curr = design.name.next;
#else
#define FLATTENED
#define HOLD(name)
#define LOAD(name)
#endif

struct Registers { REGISTERS(DECLARE) };

// Anything else in the design, such as a memory, could differ while the registers came round again.
// The ports are the clock now and before, the inputs, the outputs and the probes.
constexpr size_t PORT_BYTES = 4 * sizeof(uint32_t) PROBES(PLUS_SIZE);
constexpr size_t KNOWN_BYTES = sizeof(cxxrtl::module) + PORT_BYTES + sizeof(Registers);
constexpr bool REGISTERS_ARE_ALL = sizeof(Design) < KNOWN_BYTES + alignof(Design); // but for padding

// Evaluates the logic with no clock edge, and says whether one pass was enough.
static bool settle(Design &design) {
	design.prev_p_clk = design.p_clk;
	bool converged;
	do converged = design.eval();
	while (design.commit() && !converged);
	return converged;
}

// A clock takes one pass instead of CXXRTL's usual two or more. The falling edge does nothing, and the
// pass for one rising edge also works out the outputs that the edge before it left.
FLATTENED __attribute__((noinline))
static size_t advance(Design *kept, const uint32_t *inputs, uint32_t *before, size_t clocks, bool &repeats) {
	Design design(std::move(*kept));
	Registers at_start;
	REGISTERS(REMEMBER)
	const bool watching = std::exchange(repeats, false);
	design.p_clk.set(true);
	size_t clock = 0;
	while (clock < clocks) {
		REGISTERS(HOLD)
		design.p_inputs.set(inputs[clock]);
		design.prev_p_clk.set(false);
		design.Design::eval();
		before[clock++] = ~design.p_inverted.get<uint32_t>();
		REGISTERS(LOAD)
		design.Design::commit();
#if !IS_SMALL
		// GCC 12 wrongly concludes that a large commit() leaves the registers alone, unless told otherwise.
		asm volatile("" : : "r"(&design) : "memory");
#endif
		if (__builtin_expect(watching, false) REGISTERS(AND_IS_AS_AT_START)) {
			repeats = true;
			break;
		}
	}
	REGISTERS(HOLD)
	new (kept) Design(std::move(design));
	return clock;
}

#ifdef _WIN32
#define EXPORTED extern "C" __declspec(dllexport)
#else
#define EXPORTED extern "C" __attribute__((visibility("default")))
#endif

EXPORTED Design *create() { return new Design; }

EXPORTED void destroy(Design *design) { delete design; }

// Returns the number of clocks run. `outputs[n]` is what the first n of them left.
// With `*repeats` set, it stops when the whole state is again as at the start, and only then leaves it set.
EXPORTED size_t run(Design *design, const uint32_t *inputs, uint32_t *outputs, size_t clocks, bool *repeats) {
	design->p_clk.set(true);
	const bool one_pass = settle(*design);
	*repeats &= REGISTERS_ARE_ALL && one_pass;
	if (one_pass)
		clocks = advance(design, inputs, outputs, clocks, *repeats);
	else
		for (size_t clock = 0; clock < clocks; clock++) {
			design->p_inputs.set(inputs[clock]);
			settle(*design);
			advance(design, inputs + clock, outputs + clock, 1, *repeats);
		}
	settle(*design);
	outputs[clocks] = ~design->p_inverted.get<uint32_t>();
	return clocks;
}

// The same for every clock, and also reads each probe after it. A probe may follow an input at once, so the
// logic must settle under each clock's own inputs.
EXPORTED void probe(Design *design, const uint32_t *inputs, uint32_t *outputs, size_t clocks, uint32_t *probed) {
	for (size_t clock = 0; clock < clocks; clock++) {
		uint32_t before_and_after[2];
		bool repeats = false;
		run(design, inputs + clock, before_and_after, 1, &repeats);
		outputs[clock] = before_and_after[1];
		PROBES(READ)
	}
}
