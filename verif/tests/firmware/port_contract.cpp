// Holds arduino_port.h to what backlight.h asks of a port, on stand-ins that behave as the cores' source reads.
#include <assert.h>

#include "arduino_port.h"

static unsigned mask_level; // 0 lets every interrupt in
static const unsigned ALL_MASKED = 3;
static long now_ns;

static unsigned mask_all()
{
    unsigned previous = mask_level;
    mask_level = ALL_MASKED;
    return previous;
}

static void wait_for_ticks(unsigned ticks) { now_ns = (now_ns / 1000 + ticks) * 1000; }

#ifdef ARDUINO_ARCH_ESP32
unsigned xPortSetInterruptMaskFromISR() { return mask_all(); }
void vPortClearInterruptMaskFromISR(unsigned previous) { mask_level = previous; }
void delayMicroseconds(unsigned us) { wait_for_ticks(us); }
#else
uint32_t save_and_disable_interrupts() { return mask_all(); }
void restore_interrupts(uint32_t status) { mask_level = status; }
void busy_wait_us_32(uint32_t us) { wait_for_ticks(us); }
void delayMicroseconds(unsigned us)
{
    assert(mask_level == 0 && "arduino-pico would sleep for ever");
    wait_for_ticks(us);
}
#endif

static void check_masked_delay(unsigned level_before, long start_ns, uint16_t us)
{
    mask_level = level_before;
    now_ns = start_ns;
    unsigned saved = maskInterrupts();
    assert(mask_level == ALL_MASKED);
    delayUs(us);
    long late_ns = now_ns - start_ns - us * 1000L;
    assert(0 <= late_ns && late_ns <= 25000);
    restoreInterrupts(saved);
    assert(mask_level == level_before);
}

int main()
{
    const uint16_t delays_us[] = {2, 3, 430, UINT16_MAX};
    for (unsigned level = 0; level <= ALL_MASKED; level++)
        for (long start_ns = 0; start_ns < 1000; start_ns += 111)
            for (uint16_t us : delays_us)
                check_masked_delay(level, start_ns, us);
}
