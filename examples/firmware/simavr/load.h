/* A heavy interrupt load on timer 2: handlers of 40 or 600 us at random, only 10 to 72 us apart. */
#include <avr/interrupt.h>
#include <util/delay.h>

static void start_load(void)
{
    TCCR2A = _BV(WGM21);            /* count up to OCR2A */
    TCCR2B = _BV(CS21) | _BV(CS20); /* in ticks of 2 us */
    OCR2A = 5;
    TIMSK2 = _BV(OCIE2A);
}

ISR(TIMER2_COMPA_vect)
{
    static uint16_t noise = 1;
    for (uint8_t bit = 0; bit < 6; bit++)
        noise = (noise >> 1) ^ (noise & 1 ? 0xB400 : 0);
    if (noise & 32)
        _delay_us(560);
    _delay_us(40);
    OCR2A = 5 + (noise & 31);
    TCNT2 = 0;
    TIFR2 = _BV(OCF2A);
}
