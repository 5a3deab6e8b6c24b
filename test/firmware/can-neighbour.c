// Wakes for each frame, and at a moment of its own reads the pin of one neighbour, PA0, and changes that to the
// other, PA1. It folds all that it sees, and when, into what it does next. Its serial number is the seed. While PA2 is
// high it only toggles PA3 instead, and with PA4 high it only prints for a while and exits.
// image: m4f -O2
#include "can.h"
#include "semihosting.h"

#define SERIAL_NUMBER (*(Register *)0x0FE081F0)
#define BIT_BAND(reg, bit) (*(Register *)(0x42000000 + ((uint32_t)&(reg) - 0x40000000) * 32 + (bit) * 4))

static uint32_t seen;
static bool quiet;

static uint32_t random_below(uint32_t limit) {
  seen = seen * 1664525 + 1013904223;
  return (seen >> 8) % limit;
}

static void dawdle(void) {
  for (volatile uint32_t turns = random_below(12); turns > 0; turns--) {}
}

void CAN0_IRQHandler(void) {
  CanFrame frame;
  GpioPort *port = &GPIO->P[PORT_A];
  dawdle();
  while (can_receive(CAN0, 9, 16, &frame)) seen += frame.id + frame.words[0] + DWT_CYCCNT;
  if (quiet) {
    port->DOUTTGL = BIT(3);
    return;
  }
  for (int i = 0; i < 3; i++) {
    dawdle();
    uint32_t way = random_below(8);
    if (way == 0) seen += *(volatile uint8_t *)&port->DIN;
    else if (way == 1) BIT_BAND(port->DOUT, 1) = BIT_BAND(port->DIN, 0);
    else if (way == 2) port->DOUTTGL = BIT(1);
    else if (way == 3) {
      // A multiple load cannot give way, and so it has the others catch up.
      uint32_t data, input;
      __asm volatile("ldrd %0, %1, [%2]" : "=r"(data), "=r"(input) : "r"(&port->DOUTTGL));
      seen += input;
    } else seen += port->DIN + CAN0->TEST;
  }
  if (random_below(12) != 0 || can_is_sending(CAN0, 1)) return;
  frame = (CanFrame){.id = 1 + random_below(2000), .length = 4, .words = {seen}};
  can_load(CAN0, 1, &frame, CAN_OBJECT_TXRQST);
}

int main(void) {
  DEMCR |= DEMCR_TRCENA;
  DWT_CTRL |= DWT_CTRL_CYCCNTENA;
  seen = SERIAL_NUMBER;
  if (!can0_init(RESET_CLOCK_HZ, 500000)) return 1;
  gpio_set_mode(PORT_A, 0, PIN_INPUT, false);
  gpio_set_mode(PORT_A, 1, PIN_PUSH_PULL, false);
  gpio_set_mode(PORT_A, 2, PIN_INPUT, false);
  gpio_set_mode(PORT_A, 3, PIN_PUSH_PULL, false);
  gpio_set_mode(PORT_A, 4, PIN_INPUT, false);
  if (gpio_read(PORT_A, 4)) {
    for (int i = 0; i < 20; i++) {
      dawdle();
      print("x");
    }
    return 0;
  }
  quiet = gpio_read(PORT_A, 2);
  can_listen(CAN0, 9, 16, 0, 0, false);
  nvic_enable(CAN0_IRQn);
  for (;;) wait_for_interrupt();
}
