/* An interrupt can only make a width longer, so interrupts are masked just for the widths that have a maximum.
 * Those lie near their minimum, which keeps the masks short and leaves room for slow pin functions.
 */
#include "backlight.h"

/* Each shutdown has a margin on the datasheet's 1.26, 2.5, 1.5 and 3 ms. The last of those is only typical. */
const backlight_chip backlight_mic2844a = {BACKLIGHT_UP_DOWN, 0, 48, 10, 1500};
const backlight_chip backlight_aw9364 = {BACKLIGHT_PULSE_COUNT, 1, 16, 25, 3000};
const backlight_chip backlight_cat4004 = {BACKLIGHT_PULSE_COUNT, 1, 6, 15, 2000};
const backlight_chip backlight_cat4004a = {BACKLIGHT_PULSE_COUNT, 0, 31, 15, 6000};

enum {
    PROG_US = 3,        /* t_PROG_LOW and t_PROG_HIGH: 2 to 32 */
    MODE_UP_US = 110,   /* t_MODE_UP: 100 to 160 */
    MODE_DOWN_US = 430, /* t_MODE_DOWN: 420 to 500 */
    IDLE_US = 150,      /* t_START_UP and t_DELAY: 140 */
    DARK_LEVEL = 16,    /* the MIC2844A gets brighter both ways from here */
    COUNT_US = 2        /* t_LO and t_HI: from 0.5; some Arduino cores skip a delay of 1 */
};

static void hold(const backlight *light, bool high, uint16_t us)
{
    light->port->write_pin(high);
    light->port->delay_us(us);
}

/* Sends `lows` lows of `width_us`, with highs as long between them. Interrupts are masked until the last rise.
 * A first high of `setup_us` comes before them, unless that is 0. */
static void burst(const backlight *light, uint16_t setup_us, unsigned lows, uint16_t width_us)
{
    unsigned saved = light->port->mask_interrupts();
    if (setup_us)
        hold(light, true, setup_us);
    hold(light, false, width_us);
    for (unsigned sent = 1; sent < lows; sent++) {
        hold(light, true, width_us);
        hold(light, false, width_us);
    }
    light->port->write_pin(true);
    light->port->restore_interrupts(saved);
}

/* Every counter rolls over. */
static unsigned steps_down(const backlight_chip *chip, int from, int to)
{
    int steps = from - to;
    if (steps < 0)
        steps += chip->highest - chip->lowest + 1;
    return (unsigned)steps;
}

/* A pause would let the LEDs light, so a preset is one burst. All its falls count. */
static void preset(const backlight *light, int level)
{
    unsigned steps = steps_down(light->chip, light->level, level);
    if (steps)
        burst(light, light->chip->setup_us, steps, PROG_US);
    hold(light, true, IDLE_US);
}

static void move_up_or_down(backlight *light, int level)
{
    unsigned down = steps_down(light->chip, light->level, level);
    unsigned up = steps_down(light->chip, level, light->level);
    /* Every level on the way shows for a moment. So within one range go straight, not through the other. */
    bool one_range = level <= DARK_LEVEL ? light->level <= DARK_LEVEL : light->level >= DARK_LEVEL;
    bool count_up = one_range ? level > light->level : up < down;
    unsigned steps = count_up ? up : down;

    if (steps && count_up != light->count_up) {
        burst(light, 0, 1, count_up ? MODE_UP_US : MODE_DOWN_US);
        light->port->delay_us(IDLE_US);
        light->count_up = count_up;
    }
    /* The first fall after idle is ignored, so two lows are the shortest burst that makes a step. */
    for (; steps; steps--) {
        burst(light, 0, 2, PROG_US);
        light->port->delay_us(IDLE_US);
    }
}

/* A high may last for ever, so each low is masked by itself. */
static void count_pulses(const backlight *light, int level)
{
    if (!light->on)
        hold(light, true, light->chip->setup_us);
    for (unsigned steps = steps_down(light->chip, light->level, level); steps; steps--) {
        burst(light, 0, 1, COUNT_US);
        light->port->delay_us(COUNT_US);
    }
}

void backlight_init(backlight *light, const backlight_chip *chip, const backlight_port *port)
{
    light->chip = chip;
    light->port = port;
    backlight_off(light);
}

bool backlight_set(backlight *light, int level)
{
    if (level < light->chip->lowest || level > light->chip->highest)
        return false;
    if (light->chip->protocol == BACKLIGHT_PULSE_COUNT)
        count_pulses(light, level);
    else if (light->on)
        move_up_or_down(light, level);
    else
        preset(light, level);
    light->on = true;
    light->level = (uint8_t)level;
    return true;
}

void backlight_off(backlight *light)
{
    hold(light, false, light->chip->shutdown_us);
    light->on = false;
    light->count_up = false;
    light->level = light->chip->highest;
}
