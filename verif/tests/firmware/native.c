/* Runs the driver in made-up time, in microseconds: native LATE_US INTERRUPT_US SEED < calls
 *
 * Each delay is LATE_US too long. While they are not masked, interrupts of up to INTERRUPT_US come at random.
 */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "backlight.h"

static long long now, masked_at, longest_mask;
static int late_us, interrupt_us;
static bool pin, masked;

static void interrupt(void)
{
    if (interrupt_us && !masked && rand() % 2)
        now += rand() % interrupt_us;
}

static void write_pin(bool high)
{
    interrupt();
    if (high != pin)
        printf("edge %lld\n", now);
    pin = high;
}

static void delay_us(uint16_t us)
{
    interrupt();
    now += us + late_us;
}

static unsigned mask_interrupts(void)
{
    interrupt();
    assert(!masked);
    masked = true;
    masked_at = now;
    return 0xA5;
}

static void restore_interrupts(unsigned saved)
{
    assert(masked && saved == 0xA5);
    masked = false;
    if (now - masked_at > longest_mask)
        longest_mask = now - masked_at;
}

int main(int count, char **words)
{
    static const backlight_port port = {write_pin, delay_us, mask_interrupts, restore_interrupts};
    backlight light;
    char call[16];

    assert(count == 4);
    late_us = atoi(words[1]);
    interrupt_us = atoi(words[2]);
    srand((unsigned)atoi(words[3]));
    memset(&light, 0xFF, sizeof light);
    while (scanf("%15s", call) == 1) {
        bool accepted = true;
        longest_mask = 0;
        if (!strcmp(call, "init"))
            backlight_init(&light, &CHIP, &port);
        else if (!strcmp(call, "off"))
            backlight_off(&light);
        else if (!strcmp(call, "rest"))
            now += 1000;
        else
            accepted = backlight_set(&light, atoi(call));
        assert(!masked);
        printf("return %lld %d %d %lld\n", now, accepted, light.on ? light.level : -1, longest_mask);
    }
}
