import { FIRST_INTERRUPT, SYS_TICK } from '../cpu/nvic.js';
import { checkInteger, InputError } from '../kernel/errors.js';
import { type Duration, parseDuration, toSeconds } from '../kernel/time.js';
import type { Driver } from './runtime/driver.js';
import type { InterruptHandler, Runtime } from './runtime/runtime.js';

const SysTick_IRQn = SYS_TICK - FIRST_INTERRUPT;
const LONGEST_SYSTICK = 1 << 24;

/** The CMSIS calls for the processor, and the few that C has no need of. */
export const core = {
  constants: () => ({ SysTick_IRQn }),

  functions(runtime: Runtime) {
    const { hardware } = runtime;
    const { nvic } = hardware;
    const checked = (irq: number) => {
      checkInteger('irq', irq, SysTick_IRQn, nvic.interruptCount - 1);
      return irq;
    };
    const checkFunction = (argument: string, value: unknown) => {
      if (typeof value !== 'function') throw new InputError(`${argument} must be a function, not ${String(value)}`);
    };
    const priorityShift = 8 - nvic.priorityBits;

    return {
      /** Lets simulated time pass. */
      delay: (duration: Duration): Promise<void> => runtime.delay(parseDuration(duration)),
      /** Waits until `condition` holds, and resolves to true; or to false if `within` passes first. */
      until(condition: () => unknown, { within }: { within?: Duration } = {}): Promise<boolean> {
        checkFunction('condition', condition);
        return runtime.until(condition, within === undefined ? undefined : parseDuration(within));
      },
      /** Gives an interrupt its handler, which may be async, and enables it in the NVIC. */
      onInterrupt(irq: number, handler: InterruptHandler): void {
        checkFunction('handler', handler);
        runtime.setHandler(checked(irq), handler);
        nvic.setEnabled(irq, true);
      },
      /** Simulated time in seconds. */
      time: (): number => toSeconds(runtime.readTime()),
      /** Writes to the chip's console, as semihosting does for compiled firmware. */
      print: (text: string): void => runtime.output(new TextEncoder().encode(text)),

      NVIC_EnableIRQ: (irq: number): void => nvic.setEnabled(checked(irq), true),
      NVIC_DisableIRQ: (irq: number): void => nvic.setEnabled(checked(irq), irq < 0),
      NVIC_SetPendingIRQ: (irq: number): void => nvic.setPending(checked(irq), true),
      NVIC_ClearPendingIRQ: (irq: number): void => nvic.setPending(checked(irq), false),
      NVIC_GetPendingIRQ: (irq: number): number => Number(nvic.isPending(checked(irq))),
      NVIC_GetPriority: (irq: number): number => nvic.priority(checked(irq)) >> priorityShift,
      NVIC_SetPriority(irq: number, priority: number): void {
        checkInteger('priority', priority, 0, 0xff >> priorityShift);
        nvic.setPriority(checked(irq), priority << priorityShift);
      },
      /** The firmware starts again from the beginning, so the promise never resolves. */
      NVIC_SystemReset(): Promise<never> {
        hardware.requestReset('software');
        return new Promise(() => {});
      },
      /** Returns 0, or 1 if `ticks` does not fit the 24-bit counter. */
      SysTick_Config(ticks: number): number {
        if (!(ticks >= 1 && ticks <= LONGEST_SYSTICK)) return 1;
        nvic.setPriority(SysTick_IRQn, 0xff);
        runtime.startSysTick(Math.floor(ticks));
        return 0;
      },
      __disable_irq(): void {
        runtime.interruptsMasked = true;
      },
      __enable_irq(): void {
        runtime.interruptsMasked = false;
      },
      __WFI: (): Promise<void> => runtime.sleep(false),
      /** The errata that this works round in C are not modelled, so there is nothing for it to do. */
      CHIP_Init(): void {},
    };
  },
} satisfies Driver;
