import type { Hardware } from '../../chips/hardware.js';
import type { Time } from '../../kernel/time.js';

export type InterruptHandler = () => unknown;

/** A firmware function, which is called at each boot. */
export interface Bootable {
  /** Whether it can start now. If not, time is held until it can. */
  prepare(): boolean;
  start(runtime: Runtime): unknown;
}

/** What the drivers have in place of a processor. */
export interface Runtime {
  /** For the facts of the part, and for the NVIC. Drivers reach peripherals through `read` and `write` alone. */
  readonly hardware: Hardware;
  /** What drivers keep between calls, as C does in static variables. A reset empties it. */
  readonly driverState: Map<unknown, object>;
  /** PRIMASK. */
  interruptsMasked: boolean;
  /** Reads the time, which counts as an access: a loop can poll it as it can a register. */
  readTime(): Time;
  read(address: number): number;
  write(address: number, value: number): void;
  /** Resolves to true once `condition` holds, at least one core cycle from now, or to false after `timeout`. */
  until(condition: () => unknown, timeout?: Time): Promise<boolean>;
  delay(time: Time): Promise<void>;
  /** WFI: resolves once an interrupt has woken the chip and, unless masked, has been handled. */
  sleep(deep: boolean): Promise<void>;
  setHandler(irq: number, handler: InterruptHandler): void;
  /** Pends SysTick every so many core cycles. */
  startSysTick(cycles: number): void;
  output(bytes: Uint8Array): void;
}
