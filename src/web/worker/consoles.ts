import { InputError, inspectChip, type Terminal } from 'geckosim';
import type { Setup } from './build.js';
import type { Pacer } from './pacer.js';
import { Ring } from './ring.js';

const BYTES_KEPT = 65_536;

interface Console {
  readonly bytes: Ring<number>;
  /** Undefined where there is no typing. */
  readonly send?: (text: string) => void;
}

/** What each chip prints, and a terminal on each serial port. */
export class Consoles {
  private readonly all = new Map<string, Console>();

  constructor({ sim, links }: Setup, pacer: Pacer) {
    const wired = links.flatMap(({ kind, ends }) => (kind === 'flowControl' ? [] : ends));
    for (const chip of sim.chips) {
      const printed = new Ring<number>(BYTES_KEPT);
      chip.outputListeners.add((bytes) => {
        for (const byte of bytes) printed.push(byte);
      });
      this.all.set(chip.name, { bytes: printed });
      // A wire between pins may end at any port's RX, so the terminal keeps off those until someone types.
      const wary = links.some(
        ({ kind, ends }) => kind === 'wire' && ends.some((end) => end.startsWith(`${chip.name}.`)),
      );

      for (const { name } of inspectChip(chip).ports.filter(({ kind }) => kind === 'serial')) {
        const port = chip.port(name.split('.')[1], 'serial');
        const bytes = new Ring<number>(BYTES_KEPT);
        const terminal = sim.terminal(port, { lossless: true, listenOnly: wary || wired.includes(name) });
        terminal.onData((value) => bytes.push(value));
        let keyboard: Terminal | undefined;
        const sendWarily = (text: string) => {
          keyboard ??= sim.terminal(port, { lossless: true });
          // The line must be idle before a start bit.
          pacer.after(0.002, () => keyboard?.send(text));
        };
        const send = wary ? sendWarily : (text: string) => terminal.send(text);
        this.all.set(name, { bytes, send: wired.includes(name) ? undefined : send });
      }
    }
  }

  status() {
    return Array.from(this.all, ([name, { bytes, send }]) => ({ name, total: bytes.total, typed: send !== undefined }));
  }

  read(name: string, from: number) {
    const { bytes } = this.find(name);
    return { bytes: Uint8Array.from(bytes.since(from)), total: bytes.total };
  }

  type(name: string, text: string): void {
    this.find(name).send?.(text);
  }

  private find(name: string): Console {
    const found = this.all.get(name);
    if (!found) throw new InputError(`there is no terminal named ${name}`);
    return found;
  }
}
