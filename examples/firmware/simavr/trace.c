/* Stands in for the Arduino core's main(): runs the sketch's loop() LOOPS times, and has simavr trace pins 2 to 13. */
#include <Arduino.h>
#include <avr/sleep.h>
#include <avr_mcu_section.h>

#ifdef INTERRUPT_LOAD
#include "load.h"
#endif
#ifndef LOOPS
#define LOOPS 1
#endif

/* Each of these names its variables after its line, so it needs one of its own. */
AVR_MCU(F_CPU, "atmega328p");
AVR_MCU_VCD_FILE("build/trace.vcd", 1000);
AVR_MCU_VCD_PORT_PIN('D', 2, "pin2");
AVR_MCU_VCD_PORT_PIN('D', 3, "pin3");
AVR_MCU_VCD_PORT_PIN('D', 4, "pin4");
AVR_MCU_VCD_PORT_PIN('D', 5, "pin5");
AVR_MCU_VCD_PORT_PIN('D', 6, "pin6");
AVR_MCU_VCD_PORT_PIN('D', 7, "pin7");
AVR_MCU_VCD_PORT_PIN('B', 0, "pin8");
AVR_MCU_VCD_PORT_PIN('B', 1, "pin9");
AVR_MCU_VCD_PORT_PIN('B', 2, "pin10");
AVR_MCU_VCD_PORT_PIN('B', 3, "pin11");
AVR_MCU_VCD_PORT_PIN('B', 4, "pin12");
AVR_MCU_VCD_PORT_PIN('B', 5, "pin13");
const struct avr_mmcu_vcd_trace_t done[] _MMCU_ = {{AVR_MCU_VCD_SYMBOL("done"), .mask = 1, .what = (void *)&GPIOR0}};

int main(void)
{
    init();
#ifdef INTERRUPT_LOAD
    start_load();
#endif
    setup();
    for (unsigned long count = 0; count < LOOPS; count++)
        loop();
    cli();
    delayMicroseconds(10000); /* time for a shutdown to show */
    GPIOR0 = 1;               /* a trace ends at its last change */
    sleep_mode();             /* with interrupts off, this ends simavr */
}
