// Three of the four functions of a backlight_port, for each kind of Arduino board.
//
// Arduino's own noInterrupts() and interrupts() will not do: on most cores the second enables interrupts
// even if the caller had them masked.
//
// The driver masks interrupts for up to 430 us, and delays meanwhile. Not every board can bear that, so one that is
// not known to is refused.
//
// Except on AVR, a delay may end up to 1 us early, as most count the ticks of a timer. So it is asked for 1 more.
#ifndef ARDUINO_PORT_H
#define ARDUINO_PORT_H

#include <Arduino.h>

#if defined(ARDUINO_ARCH_ZEPHYR) || defined(__ZEPHYR__)

// It comes first, as it runs on processors that are named below too.
#error "Zephyr's delayMicroseconds() may sleep, so it is unfit for use with interrupts masked. \
In place of arduino_port.h, supply maskInterrupts, restoreInterrupts and a delayUs that spins: see backlight.h."

#elif defined(__AVR__)

static unsigned maskInterrupts()
{
    unsigned saved = SREG;
    cli();
    return saved;
}
static void restoreInterrupts(unsigned saved) { SREG = saved; }
static void delayUs(uint16_t us) { delayMicroseconds(us); }

#elif defined(ARDUINO_ARCH_ESP32)

// Xtensa and RISC-V alike. Despite their names, these work in a task too. They mask only the calling
// processor, which is enough: no task switch can happen there, and the other has no effect on the pin.
static unsigned maskInterrupts() { return portSET_INTERRUPT_MASK_FROM_ISR(); }
static void restoreInterrupts(unsigned saved) { portCLEAR_INTERRUPT_MASK_FROM_ISR(saved); }
static void delayUs(uint16_t us) { delayMicroseconds(us + 1u); }

#elif defined(ARDUINO_ARCH_RP2040) && !defined(ARDUINO_ARCH_MBED)

// The arduino-pico core. Its delayMicroseconds() sleeps until an interrupt, so it would hang here.
#include <hardware/sync.h>
#include <hardware/timer.h>

static unsigned maskInterrupts() { return save_and_disable_interrupts(); }
static void restoreInterrupts(unsigned saved) { restore_interrupts(saved); }
static void delayUs(uint16_t us) { busy_wait_us_32(us + 1u); }

#elif defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'

// These cores spin in delayMicroseconds(), and serve no radio against a deadline. The RP2040's is the Mbed core.
#if !defined(ARDUINO_ARCH_SAM) && !defined(ARDUINO_ARCH_SAMD) && !defined(ARDUINO_ARCH_RENESAS) && \
    !defined(ARDUINO_ARCH_RP2040) && !defined(BACKLIGHT_MASKING_IS_SAFE)
#error "This Cortex-M board is not known to bear 430 us with interrupts masked, which crashes an nRF52's Bluetooth. \
If yours can, and its delayMicroseconds() needs no interrupt, define BACKLIGHT_MASKING_IS_SAFE. \
Or else, in place of arduino_port.h, supply maskInterrupts, restoreInterrupts and delayUs: see backlight.h."
#endif

// Not every core has CMSIS's names for these.
static unsigned maskInterrupts()
{
    unsigned saved;
    __asm__ volatile("mrs %0, primask" : "=r"(saved));
    __asm__ volatile("cpsid i" : : : "memory");
    return saved;
}
static void restoreInterrupts(unsigned saved)
{
    __asm__ volatile("msr primask, %0" : : "r"(saved) : "memory");
}
static void delayUs(uint16_t us) { delayMicroseconds(us + 1u); }

#else
#error "This board is no AVR, ESP32, RP2040 or Cortex-M. \
In place of arduino_port.h, supply maskInterrupts, restoreInterrupts and delayUs: see backlight.h."
#endif

#endif
