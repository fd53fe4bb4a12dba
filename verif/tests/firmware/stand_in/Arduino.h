// Stands in for the Arduino cores that Debian does not have. It declares only what is fit for the sketch to use.
#pragma once
#include <stdint.h>

enum PinStatus { LOW, HIGH }; // as in the newer cores, where a bool is no PinStatus
enum PinMode { INPUT, OUTPUT };

void pinMode(uint8_t pin, PinMode mode);
void digitalWrite(uint8_t pin, PinStatus status);
void delay(unsigned long ms);
void delayMicroseconds(unsigned us);

#ifdef ARDUINO_ARCH_ESP32
unsigned xPortSetInterruptMaskFromISR();
void vPortClearInterruptMaskFromISR(unsigned previous);
#define portSET_INTERRUPT_MASK_FROM_ISR() xPortSetInterruptMaskFromISR()
#define portCLEAR_INTERRUPT_MASK_FROM_ISR(previous) vPortClearInterruptMaskFromISR(previous)
#else
#define LED_BUILTIN 13 // the plain ESP32 modules have none
#endif
