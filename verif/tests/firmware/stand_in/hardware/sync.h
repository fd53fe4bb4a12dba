// Stands in for the Pico SDK's header.
#pragma once
#include <stdint.h>

#ifdef ARDUINO_ARCH_MBED
#error "the Pico SDK is for arduino-pico, not for the Mbed core"
#endif

uint32_t save_and_disable_interrupts();
void restore_interrupts(uint32_t status);
