// Shows every level of a backlight whose DC or EN pin is on pin 2, or on GPIO 4 of an ESP32.
// That pin must not go above the chip's supply. An Uno drives 5 V, so it may need a level shifter.
#include "arduino_port.h"
#include "backlight.h"

#ifndef CHIP
#define CHIP backlight_mic2844a // or backlight_aw9364, backlight_cat4004, backlight_cat4004a
#endif
#ifndef DWELL_MS
#define DWELL_MS 20
#endif

#ifdef ARDUINO_ARCH_ESP32
const uint8_t BACKLIGHT_PIN = 4; // GPIO 2 helps to choose how it boots, and often has the board's LED
#else
const uint8_t BACKLIGHT_PIN = 2;
#endif

static void writePin(bool high) { digitalWrite(BACKLIGHT_PIN, high ? HIGH : LOW); }

static const backlight_port port = {writePin, delayUs, maskInterrupts, restoreInterrupts};
static backlight light;

static void writeLed(bool on)
{
#ifdef LED_BUILTIN // many ESP32 boards have none
    if (LED_BUILTIN != BACKLIGHT_PIN) {
        pinMode(LED_BUILTIN, OUTPUT);
        digitalWrite(LED_BUILTIN, on ? HIGH : LOW);
    }
#else
    (void)on;
#endif
}

// The board's LED is on while a level rests, which gives a logic analyser its trigger.
static void dwell()
{
    writeLed(true);
    delay(DWELL_MS);
    writeLed(false);
}

static void show(int level)
{
    backlight_set(&light, level);
    dwell();
}

void setup()
{
    pinMode(BACKLIGHT_PIN, OUTPUT);
    backlight_init(&light, &CHIP, &port);
}

void loop()
{
    for (int level = CHIP.lowest; level <= CHIP.highest; level++)
        show(level);
    for (int level = CHIP.highest - 1; level >= CHIP.lowest; level--)
        show(level);
    show(CHIP.highest);
    backlight_off(&light); // off and on again at once
    show(CHIP.highest / 2);
    backlight_off(&light);
    dwell();
}
