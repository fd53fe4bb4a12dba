// Shows every level of a backlight whose DC or EN pin is on pin 2 of an Arduino Uno.
// The Uno drives 5 V: unless the chip's supply is 5 V too, put a level shifter between them.
#include "backlight.h"

#ifndef CHIP
#define CHIP backlight_mic2844a // or backlight_aw9364, backlight_cat4004, backlight_cat4004a
#endif
#ifndef DWELL_MS
#define DWELL_MS 20
#endif

const uint8_t PIN = 2;

static void writePin(bool high) { digitalWrite(PIN, high); }
static void delayUs(uint16_t us) { delayMicroseconds(us); }
static void restoreInterrupts(unsigned saved) { SREG = saved; }

static unsigned maskInterrupts()
{
    unsigned saved = SREG; // on a Cortex-M, PRIMASK
    noInterrupts();
    return saved;
}

static const backlight_port port = {writePin, delayUs, maskInterrupts, restoreInterrupts};
static backlight light;

// The board's LED is on while a level rests, which gives a logic analyser its trigger.
static void dwell()
{
    digitalWrite(LED_BUILTIN, HIGH);
    delay(DWELL_MS);
    digitalWrite(LED_BUILTIN, LOW);
}

static void show(int level)
{
    backlight_set(&light, level);
    dwell();
}

void setup()
{
    pinMode(LED_BUILTIN, OUTPUT);
    pinMode(PIN, OUTPUT);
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
