// Three of the four functions of a backlight_port, for each kind of Arduino board.
//
// Arduino's own noInterrupts() and interrupts() will not do: on most cores the second enables interrupts
// even if the caller had them masked.
//
// Except on AVR, a delay may end up to 1 us early, as most count the ticks of a timer. So it is asked for 1 more.
#ifndef ARDUINO_PORT_H
#define ARDUINO_PORT_H

#include <Arduino.h>

#if defined(__AVR__)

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

// Any other Cortex-M, and the RP2040 under the Mbed core. Not every core has CMSIS's names for these.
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
#error "This board is no AVR, ESP32, RP2040 or Cortex-M: add its way to mask and restore interrupts to arduino_port.h"
#endif

#endif
